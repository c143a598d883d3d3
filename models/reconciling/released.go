package reconciling

import "tillhook/models/text"

// Programs that were written against a release use these. Our own code does not, and nothing is added here.

// Deprecated: use AddProblemInWords.
func (r *Reconciliation) AddProblem(sentence string) { r.AddProblemInWords(text.Verbatim(sentence)) }

// Deprecated: use AddNoteInWords.
func (r *Reconciliation) AddNote(sentence string) { r.AddNoteInWords(text.Verbatim(sentence)) }
