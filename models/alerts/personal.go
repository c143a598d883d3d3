package alerts

import (
	"cmp"

	"tillhook/models/people"
	"tillhook/models/storage"
)

// TellPeople mails those who have an item that it is back, whatever alerts they have chosen. An id that is no person's is left out.
func (s *Store) TellPeople(tx *storage.Tx, item Mention, ids ...int64) error {
	var users []*people.User
	server, err := s.mailServer(tx.DB)
	if server != nil {
		err = tx.DB.Where("id IN ? AND deactivated_at = 0", ids).Order("id").Find(&users).Error
	}
	for _, user := range users {
		err = cmp.Or(err, enqueue(tx, &Notice{Kind: Reminder, UserID: user.ID, Address: user.Email, About: About{Open: []Mention{item}}}, ""))
	}
	return err
}
