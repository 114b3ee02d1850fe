package netsim

import (
	"encoding/json"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v3"

	"quorate/internal/testkit"
)

var schemaPath = testkit.Root("docs", "model.schema.json")

func TestSchemaHasTheReadersKeys(t *testing.T) {
	type object struct{ Properties map[string]json.RawMessage }
	var schema struct {
		object
		Definitions map[string]object
	}
	data, err := os.ReadFile(schemaPath)
	if err == nil {
		err = json.Unmarshal(data, &schema)
	}
	if err != nil {
		t.Fatal(err)
	}
	schema.Definitions["model"] = schema.object
	for name, keys := range map[string][]string{
		"model": modelKeys, "topology": topologyKeys, "attributes": attributeKeys, "distribution": distributionKeys,
		"figures": figureKeys, "serverFigures": serverFigureKeys, "site": siteKeys, "linkFigures": linkFigureKeys,
		"server": componentKeys[Server], "router": componentKeys[Router], "link": componentKeys[Link], "domain": componentKeys[Domain],
	} {
		got, want := slices.Sorted(maps.Keys(schema.Definitions[name].Properties)), slices.Sorted(slices.Values(keys))
		if !slices.Equal(got, want) {
			t.Errorf("%s: the schema has the keys %q, and the reader %q", name, got, want)
		}
	}
}

func TestSchemaTellsGoodModelsFromBad(t *testing.T) {
	schema, err := jsonschema.NewCompiler().Compile(schemaPath)
	if err != nil {
		t.Fatal(err)
	}
	validate := func(text []byte) error {
		var document any // as the validator takes it
		if err := yaml.Unmarshal(text, &document); err != nil {
			t.Fatal(err)
		}
		return schema.Validate(document)
	}
	generated, err := Generate(Recipe{Routers: 5, Servers: 4, Spread: 3})
	if err != nil {
		t.Fatal(err)
	}
	good := [][]byte{generated}
	examples, _ := filepath.Glob(testkit.Root("examples", "*.yaml")) // the pattern is well formed
	for _, path := range examples {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		good = append(good, text)
	}
	for _, text := range good {
		if err := validate(text); err != nil {
			t.Errorf("%v in:\n%s", err, text)
		}
	}
	for _, text := range []string{"routers: [a]", "servers: {a: {mtbf: 1y}}", "servers: {a: {availability: 99}}", "{servers: [a], links: [[a]]}"} {
		if validate([]byte(text)) == nil {
			t.Errorf("the schema accepts %q", text)
		}
	}
}
