package reports

import (
	"slices"
	"strings"
	"time"

	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/forwarding"
	"tillhook/models/ledger"
	"tillhook/models/phrase"
	"tillhook/models/storage"
)

// AttentionJSON is an attention item in the JSON API and in what is forwarded.
type AttentionJSON struct {
	ID           string               `json:"id"`
	Version      int64                `json:"version"`
	Kind         ledger.AttentionKind `json:"kind"`
	Mode         connections.Mode     `json:"mode"`
	BranchID     *string              `json:"branch_id"`
	Title        string               `json:"title"`
	Detail       string               `json:"detail"`
	Count        int64                `json:"count"`
	URL          string               `json:"url"`
	OpenedAt     time.Time            `json:"opened_at"`
	ClosedAt     *time.Time           `json:"closed_at"`
	ClosedBy     *string              `json:"closed_by"`
	Note         *string              `json:"note"`
	Ending       *Ending              `json:"ending"`
	TakenBy      *string              `json:"taken_by"`
	WaitingUntil *time.Time           `json:"waiting_until"`
}

// JSON is the item as JSON has it. An item only ever opens and closes, so it has two versions.
func (a *Attention) JSON(publicURL string) AttentionJSON {
	var until calendar.Instant
	if a.Waiting && a.ClosedAt == 0 {
		until = a.WaitsUntil
	}
	return AttentionJSON{
		ID:           a.ID.String(),
		Version:      1 + min(int64(a.ClosedAt), 1),
		Kind:         a.Kind,
		Mode:         a.Mode,
		BranchID:     storage.OrNull(a.BranchID.String()),
		Title:        a.Title.English,
		Detail:       a.Detail.English,
		Count:        a.Total,
		URL:          publicURL + "/attention#" + a.ID.String(),
		OpenedAt:     a.OpenedAt.Time(),
		ClosedAt:     storage.OrNull(a.ClosedAt.Time()),
		ClosedBy:     storage.OrNull(a.ClosedBy),
		Note:         storage.OrNull(a.Note),
		Ending:       storage.OrNull(a.Ending),
		TakenBy:      storage.OrNull(a.TakenBy.Name),
		WaitingUntil: storage.OrNull(until.Time()),
	}
}

// chatText keeps a name from becoming a chat's link or mention.
var chatText = strings.NewReplacer("<", "‹", ">", "›", "@", "＠").Replace

func (s *Store) announce(tx *storage.Tx, dir *connections.Directory, item *Attention) error {
	data := item.JSON(s.db.PublicURL())
	news := forwarding.Message[AttentionJSON]{Type: "attention.opened", Data: data, Text: chatText(item.Title.English) + " " + data.URL}
	if item.ClosedAt != 0 {
		news.Type, news.Text = "attention.closed", item.Ending.Heading().Of(phrase.Verbatim(chatText(item.Title.English))).Error()
	}
	others := slices.DeleteFunc(dir.DestinationsOf(item.Mode, item.BranchID), func(d *connections.Destination) bool {
		return int64(d.ID) == item.SubjectID
	})
	return forwarding.Queue(tx, others, data.ID, []string{data.ID}, news)
}
