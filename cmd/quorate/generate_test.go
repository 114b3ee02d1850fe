package main

import (
	"strings"
	"testing"
)

func TestGeneratedModelsAreSeededInput(t *testing.T) {
	for _, format := range []string{"text", "json"} {
		generate := func(seed string) string {
			return succeed(t, "generate", "--routers", "6", "--servers", "4", "--seed", seed, "--format", format)
		}
		model := generate("3")
		if model != generate("3") || model == generate("4") {
			t.Errorf("%s: the model does not follow from the seed", format)
		}
		if o := invoke(t, model, "partitions", "-"); o.status != exitAnswer || !strings.Contains(o.stdout, "\ns1 s2 s3 s4,0.") {
			t.Errorf("%s: got %+v", format, o)
		}
	}
	refuse(t, "64", "generate", "--servers", "65")
}
