// Command examples writes the formulas in examples/. Run it from the top folder.
//
// Complete search is best on the first third and local search on the rest, so
// a learner that takes them in order has to change its mind.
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
	for _, product := range []uint64{143, 251, 1517, 3001, 10403, 16127, 39203, 60013} {
		bits := 4
		for product>>(2*bits) > 0 {
			bits++
		}
		write(fmt.Sprint("factor-", product), fmt.Sprintf("is %d the product of two %d-bit numbers above 1?", product, bits), generate.Factoring(product, bits))
	}
	for holes := 4; holes <= 7; holes++ {
		write(fmt.Sprint("pigeons-", holes+1), fmt.Sprintf("do %d pigeons fit into %d holes?", holes+1, holes), generate.Pigeonhole(holes))
	}
	for i := range 20 {
		variables := 400 + 20*i
		write(fmt.Sprint("random3-", variables), "random 3-SAT with 4 clauses a variable", generate.Random(uint64(i), 3, variables, 4*variables))
	}
	for i := range 4 {
		variables := 70 + 5*i
		write(fmt.Sprint("random5-", variables), "random 5-SAT with 18 clauses a variable", generate.Random(uint64(i), 5, variables, 18*variables))
	}
}
