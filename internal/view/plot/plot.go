// Package plot writes a line chart as a small SVG file.
//
// May import: nothing of ours.
package plot

import (
	"fmt"
	"html"
	"math"
	"strings"
)

// Line is one series.
type Line struct {
	Name   string
	Points [][2]float64
	Bold   bool
}

// Chart has a linear x axis from 0, and a logarithmic y axis.
type Chart struct {
	Title, X, Y string
	Lines       []Line
}

var colours = []string{"#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#8c6d31", "#999999", "#7b3294", "#d55e00", "#000000"}

// SVG draws the chart.
func (c Chart) SVG() []byte {
	const width, height, left, right, top, bottom = 820.0, 440.0, 70.0, 650.0, 40.0, 390.0
	lastX, low, high := 1.0, math.Inf(1), math.Inf(-1)
	for _, line := range c.Lines {
		for _, p := range line.Points {
			lastX, low, high = max(lastX, p[0]), min(low, p[1]), max(high, p[1])
		}
	}
	if low > high {
		low, high = 1, 1
	}
	low, high = max(low, 1e-6)/1.1, max(high, 1e-6)*1.1
	x := func(value float64) float64 { return left + (right-left)*value/lastX }
	y := func(value float64) float64 {
		return bottom - (bottom-top)*math.Log(max(value, low)/low)/math.Log(high/low)
	}

	var svg strings.Builder
	text := func(x, y float64, anchor, content string) {
		fmt.Fprintf(&svg, "<text x='%.0f' y='%.0f' text-anchor='%s'>%s</text>\n", x, y, anchor, html.EscapeString(content))
	}
	fmt.Fprintf(&svg, "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 %g %g' font-family='sans-serif' font-size='13' fill='#222'>\n<rect width='100%%' height='100%%' fill='white'/>\n", width, height)
	text(left, top-16, "start", c.Title+": "+c.Y)
	text((left+right)/2, height-10, "middle", c.X)
	steps := []float64{1, 1.1, 1.2, 1.5, 2, 3, 4, 5, 6, 7, 8, 9}
	if high/low > 10 {
		steps = steps[:1]
	}
	for decade := math.Floor(math.Log10(low)); decade <= math.Log10(high); decade++ {
		for _, step := range steps {
			if tick := step * math.Pow10(int(decade)); tick >= low && tick <= high {
				fmt.Fprintf(&svg, "<path d='M%g %.1fH%g' stroke='#e4e4e4'/>\n", left, y(tick), right)
				text(left-8, y(tick)+4, "end", fmt.Sprintf("%.6g", tick))
			}
		}
	}
	spacing := max(1, math.Pow10(int(math.Log10(lastX)))/map[bool]float64{true: 5, false: 1}[lastX < 2.5*math.Pow10(int(math.Log10(lastX)))])
	for tick := 0.0; tick <= lastX; tick += spacing {
		text(x(tick), bottom+18, "middle", fmt.Sprint(tick))
	}
	for i, line := range c.Lines {
		style := fmt.Sprintf("fill='none' stroke='%s' stroke-width='%g'", colours[i%len(colours)], map[bool]float64{true: 2.8, false: 1.3}[line.Bold])
		fmt.Fprintf(&svg, "<polyline %s points='", style)
		for _, p := range line.Points {
			fmt.Fprintf(&svg, "%.0f,%.0f ", x(p[0]), y(p[1]))
		}
		fmt.Fprintf(&svg, "'/>\n<path %s d='M%g %gh20'/>\n", style, right+14, top+20*float64(i)+6)
		text(right+40, top+20*float64(i)+10, "start", line.Name)
	}
	return []byte(svg.String() + "</svg>\n")
}
