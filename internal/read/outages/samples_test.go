package outages

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"quorate/internal/testkit"
)

// Each form of a series must give the outages that its samples spell out one by one.
func TestSamplesAgainstCountingEachMinute(t *testing.T) {
	const minutes, start = 59, 1740787200
	for seed := range 50 {
		rng := testkit.Rand(seed)
		values, state := make([]byte, minutes), byte('1')
		var want []Outage
		var long, columns []string
		for m := range values {
			if rng.IntN(6) == 0 {
				state ^= 1
			}
			at := start + 60*m
			// Gaps lie apart, as equal spacings in a row would be a slower rate of sampling.
			if values[m] = state; m%7 == 3 && rng.IntN(2) == 0 {
				values[m], columns = '.', append(columns, fmt.Sprint(at, ","))
				continue
			}
			long, columns = append(long, fmt.Sprintf("a,%d,%c", at, state)), append(columns, fmt.Sprintf("%d,%c", at, state))
			if state == '0' && m < minutes-1 {
				want = append(want, Outage{float64(at), float64(at + 60)})
			}
		}
		rng.Shuffle(len(long), func(i, j int) { long[i], long[j] = long[j], long[i] })
		want = Join(want)
		for _, text := range []string{
			"host,time,up\n" + strings.Join(long, "\n"), "time,a\n" + strings.Join(columns, "\n"), matrix(upOfA + " " + string(values)),
		} {
			r, err := Read(t.Context(), "log", text, Options{})
			if err != nil {
				t.Fatal(err)
			}
			if s := r.Subjects[0]; !slices.Equal(s.Outages, want) || s.Unknown != float64(60*strings.Count(string(values[:minutes-1]), ".")) {
				t.Fatalf("%s as %.12q gives %s with %v s unknown", values, text, summarize(r), s.Unknown)
			}
		}
	}
}
