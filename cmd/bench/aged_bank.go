package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"tillhook/models/bank"
	"tillhook/models/bank/statement"
	"tillhook/models/calendar"
	"tillhook/models/people"
	"tillhook/models/storage"
)

// bankBook is an account as its bank has it: the entries that no statement has yet shown, in order.
type bankBook struct {
	account *bank.Account
	balance int64
	entries []bankEntry
}

type bankEntry struct {
	at     time.Time
	amount int64
	// payout is nil for the shop's other money.
	payout *trade
}

// openBankAccounts has one for each currency. All but one payout in a hundred arrive the next day, among the shop's other money.
func (a *ageing) openBankAccounts(ctx context.Context, trades []*trade, began, end time.Time) error {
	books, others := map[string]*bankBook{}, a.size.of(agedLines)
	for _, currency := range []string{"PKR", "BRL", "USD"} {
		account, err := a.Bank.CreateAccount(ctx, people.Everything, bank.NewAccount{Name: "Current, " + currency, Currency: currency})
		if err != nil {
			return err
		}
		books[currency] = &bankBook{account: account, balance: 1_000_000_000}
		a.books = append(a.books, books[currency])
	}
	for _, t := range trades {
		if book := books[t.of.currency()]; t.fate == paidOut && rand.N(100) > 0 {
			book.entries, others = append(book.entries, bankEntry{t.at.Add(calendar.Day), t.amount, t}), others-1
		}
	}
	for range others {
		book, at := a.books[rand.N(len(a.books))], began.Add(rand.N(end.Sub(began)-2*calendar.Day))
		book.entries = append(book.entries, bankEntry{at: at, amount: (1 + rand.Int64N(900_000)) * []int64{-1, -1, 1}[rand.N(3)]})
	}
	for _, book := range a.books {
		slices.SortStableFunc(book.entries, func(x, y bankEntry) int { return x.at.Compare(y.at) })
	}
	return nil
}

// importStatements takes in each account's whole days since its last.
func (a *ageing) importStatements(ctx context.Context) error {
	for _, book := range a.books {
		file, toMark := []byte("Date,Description,Debit,Credit,Balance\n"), map[string]*trader{}
		lines, today := 0, calendar.StartOfDay(a.now().UTC(), 0)
		for ; len(book.entries) > 0 && book.entries[0].at.Before(today); book.entries = book.entries[1:] {
			entry, text := book.entries[0], "Transfer "+randomName()+" "+randomName()
			if p := entry.payout; p != nil {
				if text = "Payout " + p.ref; !p.of.reportsPayouts() {
					toMark[text] = p.of
				}
			}
			book.balance, lines = book.balance+entry.amount, lines+1
			columns := fmt.Sprintf(",%.2f", float64(entry.amount)/100)
			if entry.amount < 0 {
				columns = fmt.Sprintf("%.2f,", float64(-entry.amount)/100)
			}
			file = fmt.Appendf(file, "%s,%s,%s,%.2f\n", entry.at.UTC().Format(time.DateOnly), text, columns, float64(book.balance)/100)
		}
		if lines == 0 {
			continue
		}
		upload := &bank.Upload{AccountID: book.account.ID, Name: today.Format(time.DateOnly) + ".csv", Content: file}
		if _, _, err := a.Bank.Import(ctx, upload, statement.Answers{}); err != nil {
			return fmt.Errorf("importing %s: %w", upload.Name, err)
		}
		if err := a.mark(ctx, book.account, lines, toMark); err != nil {
			return err
		}
	}
	return nil
}

// mark says whose money some of an account's newest lines are, by their texts.
func (a *ageing) mark(ctx context.Context, account *bank.Account, newest int, whose map[string]*trader) error {
	if len(whose) == 0 {
		return nil
	}
	lines, err := a.Bank.Lines(ctx, bank.LineFilter{Viewer: people.Everything, Account: account}, storage.PageRequest{Limit: newest})
	for _, line := range lines.Items {
		if t := whose[line.Text]; t != nil && err == nil {
			err = a.Bank.Mark(ctx, people.Everything, line.ID, bank.Mark{ConnectionID: t.ID})
		}
	}
	return err
}
