package bench

import (
	"maps"
	"path/filepath"
	"slices"
)

// Folder is the outcome on the formulas in one subfolder and below it.
type Folder struct {
	Name     string `json:"name"`
	Formulas int    `json:"formulas"`
	// Contenders are in the outcome's order, and end with the virtual best if there is one.
	Contenders []Contender `json:"contenders"`
}

func (c *Contender) score(files int, limit float64) {
	share := 1 / float64(len(c.Seconds))
	for i, seconds := range c.Seconds {
		if seconds < 0 || seconds > limit {
			c.Seconds[i], c.PAR2, c.MeanSeconds = -1, c.PAR2+2*limit*share, c.MeanSeconds+limit*share
		} else {
			c.Solved, c.PAR2, c.MeanSeconds = c.Solved+1, c.PAR2+seconds*share, c.MeanSeconds+seconds*share
		}
	}
	c.Solved /= float64(len(c.Seconds) / files)
}

func (o *Outcome) improveVirtualBest(member Contender) {
	best := Contender{Name: "virtual best", Seconds: slices.Clone(member.Seconds)}
	for i := 0; o.VirtualBest != nil && i < len(best.Seconds); i++ {
		if earlier := o.VirtualBest.Seconds[i]; earlier >= 0 && (best.Seconds[i] < 0 || earlier < best.Seconds[i]) {
			best.Seconds[i] = earlier
		}
	}
	best.score(len(o.Files), o.Limit)
	o.VirtualBest = &best
}

// Rows are the contenders, and then the virtual best.
func (o *Outcome) Rows() []Contender {
	if o.VirtualBest == nil {
		return o.Contenders
	}
	return append(slices.Clone(o.Contenders), *o.VirtualBest)
}

func (o *Outcome) scoreFolders(top string) {
	within := map[string][]int{}
	for i, file := range o.Files {
		below, _ := filepath.Rel(top, file) // it was found there
		for folder := filepath.Dir(below); folder != "."; folder = filepath.Dir(folder) {
			within[folder] = append(within[folder], i)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(within)) {
		folder := Folder{Name: name, Formulas: len(within[name])}
		for _, whole := range o.Rows() {
			part := Contender{Name: whole.Name}
			for order := range slices.Chunk(whole.Seconds, len(o.Files)) {
				for _, i := range within[name] {
					part.Seconds = append(part.Seconds, order[i])
				}
			}
			part.score(folder.Formulas, o.Limit)
			folder.Contenders = append(folder.Contenders, part)
		}
		o.Folders = append(o.Folders, folder)
	}
}
