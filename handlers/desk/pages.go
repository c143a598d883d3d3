// Package desk serves what a team does about a payment together: notes, evidence for the provider, and telling the shop's software again.
package desk

import "tillhook/handlers/page"

type Pages struct{ *page.Site }
