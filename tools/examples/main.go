// Command examples writes the formulas in examples/. Run it from the top folder.
//
// Each kind is easy for one of the built-in members, and most are out of the others' reach.
//
// May import: internal/testkit/generate
package main

import (
	"fmt"
	"log"
	"os"
	"path/filepath"

	"satfolio/internal/testkit/generate"
)

func main() {
	number := 0
	write := func(name, comment string, f generate.Formula) {
		number++
		path := filepath.Join("examples", fmt.Sprintf("%02d-%s.cnf", number, name))
		if err := os.WriteFile(path, append([]byte("c "+comment+"\n"), f.DIMACS()...), 0o644); err != nil {
			log.Fatal(err)
		}
	}
	for _, product := range []uint64{143, 251, 1517, 3001} {
		bits := 4
		for product>>(2*bits) > 0 {
			bits++
		}
		write(fmt.Sprint("factor-", product), fmt.Sprintf("is %d the product of two %d-bit numbers above 1?", product, bits), generate.Factoring(product, bits))
	}
	for holes := 12; holes <= 15; holes++ {
		write(fmt.Sprint("pigeons-", holes+1), fmt.Sprintf("do %d pigeons fit into %d holes?", holes+1, holes), generate.Pigeonhole(holes))
	}
	for bits := 60; bits <= 120; bits += 20 {
		write(fmt.Sprint("parity-", bits), "can the same bits, summed in two orders, have different parities?", generate.Parity(uint64(bits), bits, false))
	}
	for bits := 9; bits <= 12; bits++ {
		write(fmt.Sprint("multipliers-", bits), fmt.Sprintf("can two designs of a %d-bit multiplier differ?", bits), generate.Miter(bits))
	}
	for i := range 8 {
		variables := 400 + 20*i
		write(fmt.Sprint("random3-", variables), "random 3-SAT with 4 clauses a variable", generate.Random(uint64(i), 3, variables, 4*variables))
	}
}
