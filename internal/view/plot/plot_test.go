package plot

import (
	"encoding/xml"
	"slices"
	"testing"
)

func TestLinesSpanALogarithmicAxisAndNamesStayText(t *testing.T) {
	var picture struct {
		Texts []string `xml:"text"`
		Line  struct {
			Points string `xml:"points,attr"`
		} `xml:"polyline"`
	}
	chart := Chart{Lines: []Line{{Name: "<a&b>", Points: [][2]float64{{0, 1}, {5, 10}, {10, 100}}}}}
	if err := xml.Unmarshal(chart.SVG(), &picture); err != nil || picture.Line.Points != "70,383 360,215 650,47 " || !slices.Contains(picture.Texts, "<a&b>") {
		t.Errorf("%+v, %v", picture, err)
	}
}
