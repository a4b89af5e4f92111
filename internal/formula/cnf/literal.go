package cnf

// A job's variables are numbered in three ways. A literal, a model and a file of clauses have
// theirs in their type, and only a Map leads from one to the next:
//
//	Rewritten → Dense → User
//
// Text has no type. So whoever parses it, or takes a file from another program, says which numbering it has.

type (
	// User is a literal of the user's file, and of all that the user is given.
	User int32
	// Dense is a literal of the clean copy, which solvers and steps read. Solvers allocate for
	// every number up to the highest, so where the user's file has few of them, they become 1, 2,
	// 3 and so on. Models, proofs and cores stay so, also in the store, until they are written out.
	Dense int32
	// Rewritten is a literal of the clean copy of what a step has written, which may be renumbered again.
	Rewritten int32
)

// Literal is a variable, counted from 1, or its negative.
type Literal interface{ User | Dense | Rewritten }

// File is the path of a proof or a core.
type File[L Literal] string

// Variable is the positive one of the literal and its negation.
func (l Dense) Variable() Dense { return max(l, -l) }

// Index is for tables by literal: twice the variable, plus one if it is negated.
func (l Dense) Index() int32 { return int32(2*l.Variable() - l>>31) }

// AtIndex undoes Index.
func AtIndex(index int32) Dense { return Dense(index >> 1 * (1 - 2*(index&1))) }
