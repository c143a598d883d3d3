package intake

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"tillhook/models/bank"
	"tillhook/models/branches"
	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/ledger"
	"tillhook/models/reports"
	"tillhook/models/sales"
	"tillhook/models/storage"
)

// PlaceConnection gives a connection a branch or, with None, has all share it.
func (s *Store) PlaceConnection(ctx context.Context, id storage.ConnectionID, branch storage.BranchID) error {
	return s.connections.WriteWithDirectory(ctx, func(tx *storage.Tx, dir *connections.Directory) error {
		c, err := dir.Connection(id)
		if err != nil {
			return err
		}
		return s.place(tx, map[*connections.Connection]storage.BranchID{c: branch})
	})
}

// BranchForEach gives each of the connections that has never had a branch one of its own.
func (s *Store) BranchForEach(ctx context.Context, ids []storage.ConnectionID) error {
	return s.connections.WriteWithDirectory(ctx, func(tx *storage.Tx, dir *connections.Directory) error {
		unplaced := slices.DeleteFunc(slices.Clone(dir.Connections), func(c *connections.Connection) bool {
			return c.FirstBranchID != branches.None || !slices.Contains(ids, c.ID)
		})
		made, err := connections.BranchesFor(tx, dir, unplaced)
		if err != nil {
			return err
		}
		places := map[*connections.Connection]storage.BranchID{}
		for i, c := range unplaced {
			places[c] = made[i]
		}
		return s.place(tx, places)
	})
}

// BranchOut makes a shop's first two branches. What it has had so far becomes the first's: its connections too, if withConnections.
func (s *Store) BranchOut(ctx context.Context, first, second string, withConnections bool) error {
	return s.connections.WriteWithDirectory(ctx, func(tx *storage.Tx, dir *connections.Directory) error {
		if len(dir.Branches) > 0 {
			return errs.Conflict("", "Someone has added one meanwhile. Reload the page.")
		}
		own, err := connections.AddBranch(tx, dir, first)
		if fault := errs.AsError(err); fault != nil {
			return errs.InField("first_name", fault.Message)
		}
		dir, dirErr := s.connections.DirectoryIn(tx)
		if err := cmp.Or(err, dirErr); err != nil {
			return err
		}
		if _, err := connections.AddBranch(tx, dir, second); err != nil {
			return err
		}
		places := map[*connections.Connection]storage.BranchID{}
		for _, id := range dir.EveryConnectionID() {
			if withConnections {
				places[dir.AnyConnection(id)] = own.ID
			}
		}
		for _, table := range []string{"screens", "devices", "shifts"} {
			err = cmp.Or(err, tx.DB.Table(table).Where("branch_id = 0").Update("branch_id", own.ID).Error)
		}
		return cmp.Or(err, s.place(tx, places))
	})
}

func (s *Store) place(tx *storage.Tx, places map[*connections.Connection]storage.BranchID) error {
	dir, err := s.connections.DirectoryIn(tx) // which has any branches that are new
	if err != nil {
		return err
	}
	var newcomers []storage.ConnectionID
	for _, was := range slices.SortedFunc(maps.Keys(places), func(a, b *connections.Connection) int { return cmp.Compare(a.ID, b.ID) }) {
		if was.BranchID == places[was] {
			continue
		}
		c, err := connections.Place(tx, dir, was, places[was])
		if err == nil && was.FirstBranchID == branches.None {
			newcomers, err = append(newcomers, c.ID), reports.PlaceItems(tx, c)
		}
		if err != nil {
			return err
		}
		if err := cmp.Or(ledger.MovePayouts(tx, c), sales.MoveStaticCodes(tx, c), bank.MatchAgainOn(tx, c.ID)); err != nil {
			return err
		}
	}
	return s.tellNewBranches(tx, newcomers)
}

// tellNewBranches forwards what a branch's own destinations have missed, between being added and its being given the connection.
func (s *Store) tellNewBranches(tx *storage.Tx, newcomers []storage.ConnectionID) error {
	dir, err := s.connections.DirectoryIn(tx)
	for _, id := range newcomers {
		if err != nil {
			return err
		}
		c := dir.AnyConnection(id)
		own := slices.DeleteFunc(dir.DestinationsOf(c.Mode, c.BranchID),
			func(d *connections.Destination) bool { return d.Branches == branches.All })
		if len(own) > 0 {
			err = s.tellFrom(tx, dir, id, int64(own[0].ID))
		}
	}
	return err
}

func (s *Store) tellFrom(tx *storage.Tx, dir *connections.Directory, connection storage.ConnectionID, after int64) error {
	for {
		records, err := ledger.InFirstBranch(tx.DB, connection, after, batchSize)
		if err != nil || len(records) == 0 {
			return err
		}
		if err := s.follow(tx, dir, Work{Records: records, Placed: true}); err != nil {
			return err
		}
		after = records[len(records)-1].ID
	}
}
