package server

import (
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"

	"satfolio/internal/api"
	"satfolio/internal/results"
	"satfolio/internal/testkit"
	"satfolio/learner"
)

func description(t *testing.T) *openapi3.T {
	t.Helper()
	spec, err := openapi3.NewLoader().LoadFromData([]byte(api.OpenAPI))
	testkit.Must(t, err)
	testkit.Must(t, spec.Validate(t.Context()))
	return spec
}

func TestTheDescriptionHasEveryRouteAndParameter(t *testing.T) {
	described, served := map[string][]string{}, map[string][]string{}
	for path, item := range description(t).Paths.Map() {
		for method, operation := range item.Operations() {
			var names []string
			for _, parameter := range operation.Parameters {
				if parameter.Value.In == openapi3.ParameterInQuery {
					names = append(names, parameter.Value.Name)
				}
			}
			described[method+" "+path] = names
		}
	}
	for _, route := range allRoutes {
		served[route.method+" "+route.path] = route.parameters
	}
	if !maps.EqualFunc(described, served, slices.Equal) {
		t.Errorf("described %v\nserved %v", described, served)
	}
}

func TestTheDescriptionHasEveryField(t *testing.T) {
	schemas := description(t).Components.Schemas
	for name, value := range map[string]any{"Result": api.Job{}, "Open": api.Brief{}, "Refusal": api.Refusal{}, "Slice": learner.Action{}} {
		var all, required []string
		for _, field := range reflect.VisibleFields(reflect.TypeOf(value)) {
			if key, option, _ := strings.Cut(field.Tag.Get("json"), ","); key != "" && key != "-" {
				if all = append(all, key); option == "" {
					required = append(required, key)
				}
			}
		}
		schema := schemas[name].Value
		if slices.Sort(all); !slices.Equal(all, slices.Sorted(maps.Keys(schema.Properties))) || !slices.Equal(required, schema.Required) {
			t.Errorf("%s has the fields %v, and always %v", name, all, required)
		}
	}
	sameStatus := func(described any, status results.Status) bool { return described == string(status) }
	if described := schemas["Result"].Value.Properties["status"].Value.Enum; !slices.EqualFunc(described, results.Statuses, sameStatus) {
		t.Errorf("the statuses are described as %v", described)
	}
}
