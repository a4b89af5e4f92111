package generate

import "math/rand/v2"

// AddXOR adds the clauses by which an odd, or an even, number of the literals is true.
func (f *Formula) AddXOR(odd bool, literals ...int) {
	for row := range 1 << len(literals) {
		clause, rowIsOdd := make([]int, len(literals)), false
		for i, literal := range literals {
			clause[i] = literal
			if row>>i&1 == 1 {
				clause[i], rowIsOdd = -literal, !rowIsOdd
			}
		}
		if rowIsOdd != odd {
			f.Clauses = append(f.Clauses, clause)
		}
	}
}

// Parity sums three or more bits twice, in two random orders, and says that both sums are odd,
// or, if it is not to be satisfiable, that they differ. Seeing that they cannot is easy
// by algebra, and from about 50 bits on very hard by resolution.
func Parity(seed uint64, bits int, satisfiable bool) Formula {
	random, f := rand.New(rand.NewPCG(seed, 2)), Formula{Variables: bits}
	for _, odd := range []bool{true, satisfiable} {
		order := random.Perm(bits)
		sum := order[0] + 1
		for _, bit := range order[1 : bits-2] {
			f.Variables++
			f.AddXOR(false, sum, bit+1, f.Variables)
			sum = f.Variables
		}
		f.AddXOR(odd, sum, order[bits-2]+1, order[bits-1]+1)
	}
	return f
}

// Circuit is a random one of AND, XOR and if-then-else gates, with nothing asked of it.
func Circuit(seed uint64, inputs, gates int) Formula {
	random, f := rand.New(rand.NewPCG(seed, 3)), Formula{Variables: inputs}
	for range gates {
		in := randomClause(random, 3, f.Variables)
		f.Variables++
		a, b, c, out := in[0], in[1], in[2], f.Variables
		switch random.IntN(3) {
		case 0:
			f.Clauses = append(f.Clauses, []int{out, -a, -b}, []int{-out, a}, []int{-out, b})
		case 1:
			f.AddXOR(false, a, b, out)
		default:
			f.Clauses = append(f.Clauses, []int{-a, -b, out}, []int{-a, b, -out}, []int{a, -c, out}, []int{a, c, -out})
		}
	}
	return f
}

// Miter asks for an input on which two multipliers of so many bits differ. They add in
// the same order, with full adders of different gates, so there is none. Resolution
// alone takes very long to see that from about 10 bits on.
func Miter(bits int) Formula {
	f := Formula{Variables: 2 * bits}
	ours := f.multiply(bits, func(a, b, c int) (sum, carry int) {
		half := f.xor(a, b)
		return f.xor(half, c), -f.and(-f.and(a, b), -f.and(half, c))
	})
	theirs := f.multiply(bits, func(a, b, c int) (sum, carry int) {
		return f.xor(a, f.xor(b, c)), -f.and(-f.and(b, c), -f.and(a, -f.and(-b, -c)))
	})
	var differs []int
	for place := range ours {
		differs = append(differs, f.xor(ours[place], theirs[place]))
	}
	f.Clauses = append(f.Clauses, differs)
	return f
}

// multiply returns the low half of the product of the first bits variables and the next.
func (f *Formula) multiply(bits int, add func(a, b, c int) (sum, carry int)) (product []int) {
	var carries []int
	for place := range bits {
		column := carries
		carries = nil
		for i := range place + 1 {
			column = append(column, f.and(1+i, 1+bits+place-i))
		}
		for len(column) > 2 {
			sum, carry := add(column[0], column[1], column[2])
			column, carries = append(column[3:], sum), append(carries, carry)
		}
		if len(column) == 2 {
			column, carries = []int{f.xor(column[0], column[1])}, append(carries, f.and(column[0], column[1]))
		}
		product = append(product, column[0])
	}
	return product
}

func (f *Formula) and(a, b int) int {
	f.Variables++
	f.Clauses = append(f.Clauses, []int{f.Variables, -a, -b}, []int{-f.Variables, a}, []int{-f.Variables, b})
	return f.Variables
}

func (f *Formula) xor(a, b int) int {
	f.Variables++
	f.AddXOR(false, a, b, f.Variables)
	return f.Variables
}
