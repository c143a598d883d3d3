package demo

import (
	"context"
	"net/http"
	"path"
	"slices"

	"github.com/labstack/echo/v4"

	"tillhook/models/branches"
	"tillhook/models/errs"
	"tillhook/models/people"
	"tillhook/models/phrase"
)

var staffNames = map[people.Role]string{
	people.Cashier: "Danish Iqbal", people.Support: "Hira Qureshi", people.Bookkeeper: "Imran Baig", people.Manager: "Mehwish Raza",
}

func emailOf(role people.Role) string {
	if role == people.Admin {
		return OwnerEmail
	}
	return string(role) + "@example.com"
}

// hireStaff invites one person in each role but the owner's. They share the owner's password.
func (d *Demo) hireStaff(ctx context.Context) error {
	home := &d.shop.branches[0]
	for _, role := range people.Roles {
		grant := people.Grant{Role: string(role), Branches: branches.All}
		switch role {
		case people.Admin:
			continue
		case people.Cashier, people.Manager:
			grant.Branches, grant.Named = branches.Only(home.id), phrase.Verbatim(flagship)
		}
		link, err := d.site.People.Invite(ctx, people.Everything, emailOf(role), grant)
		if err != nil {
			return err
		}
		user, err := d.site.People.UseLink(ctx, path.Base(link.Path), staffNames[role], d.OwnerPassword, "")
		if err != nil {
			return err
		}
		if role == people.Cashier {
			home.seller = user.Actor("").Owner
		}
	}
	return nil
}

// staff are those of the demo's own people who are still active, the owner first. An empty demo has none.
func (d *Demo) staff(ctx context.Context) (staff []*people.User, err error) {
	if d.owner.Load() == nil {
		return nil, nil
	}
	users, err := d.site.People.Users(ctx, people.Everything)
	for _, role := range slices.Backward(people.Roles) {
		if i := slices.IndexFunc(users, func(u *people.User) bool { return u.Email == emailOf(role) && u.Active() }); i >= 0 {
			staff = append(staff, users[i])
		}
	}
	return staff, err
}

// signInAs lets whoever is in the demo become any of its staff.
func (d *Demo) signInAs(c echo.Context) error {
	staff, err := d.staff(c.Request().Context())
	if err != nil {
		return err
	}
	i := slices.IndexFunc(staff, func(u *people.User) bool { return u.Email == c.FormValue("email") })
	if i < 0 {
		return errs.Invalid("email", "Choose one of the buttons.")
	}
	if err := d.site.Sessions.Start(c, staff[i]); err != nil {
		return err
	}
	return c.Redirect(http.StatusSeeOther, "/")
}
