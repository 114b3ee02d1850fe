package quorate_test

import (
	"bufio"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime/debug"
	"runtime/metrics"
	"strconv"
	"testing"
	"time"

	"quorate"
)

const (
	sampledServers = 9
	minutesInYear  = 365 * 24 * 60
	firstSample    = 1735689600 // the start of 2025
)

// sampleAt has each server down for 1 minute in 100, in outages of 72 minutes.
func sampleAt(server, minute int) byte {
	if (minute+50*server)%7200 < 72 {
		return '0'
	}
	return '1'
}

func sampleTime(minute int, layout string) string {
	return time.Unix(int64(firstSample+60*minute), 0).UTC().Format(layout)
}

// sampleWriters write one-minute samples in each form. A bufio.Writer keeps its first error
// for Flush.
var sampleWriters = []struct {
	name  string
	write func(w *bufio.Writer, minutes int)
}{
	{"prometheus", func(w *bufio.Writer, minutes int) {
		text := []byte(`{"status":"success","data":{"resultType":"matrix","result":[`)
		for server := range sampledServers {
			text = fmt.Appendf(text, `{"metric":{"__name__":"up","instance":"db%d:9100","job":"node"},"values":[`, server)
			for minute := range minutes {
				_, _ = w.Write(text)
				text = strconv.AppendInt(append(text[:0], '['), int64(firstSample+60*minute), 10)
				text = append(text, ',', '"', sampleAt(server, minute), '"', ']', ',')
			}
			text = append(text[:len(text)-1], "]},"...)
		}
		_, _ = w.Write(append(text[:len(text)-1], "]}}"...))
	}},
	{"long", func(w *bufio.Writer, minutes int) {
		text := []byte("time,instance,up\n")
		for minute := range minutes {
			at := sampleTime(minute, time.RFC3339)
			for server := range sampledServers {
				text = append(append(text, at...), ',', 'd', 'b', '0'+byte(server), ',', sampleAt(server, minute), '\n')
			}
			_, _ = w.Write(text)
			text = text[:0]
		}
	}},
	{"wide", func(w *bufio.Writer, minutes int) {
		text := []byte("Time")
		for server := range sampledServers {
			text = fmt.Appendf(text, ",db%d:9100", server)
		}
		for minute := range minutes {
			text = append(append(text, "\r\n"...), sampleTime(minute, time.DateTime)...)
			for server := range sampledServers {
				text = append(text, ',', sampleAt(server, minute))
			}
			_, _ = w.Write(text)
			text = text[:0]
		}
	}},
}

// BenchmarkLoadSamples reads a year of one-minute samples of nine servers, and then ten
// years. It reports the time and the peak memory of the first, and the ratio of the times.
// It needs 1.3 GB of temporary disk and 3 GB of memory.
func BenchmarkLoadSamples(b *testing.B) {
	for _, form := range sampleWriters {
		b.Run(form.name, func(b *testing.B) {
			path := filepath.Join(b.TempDir(), "samples")
			measure := func(years int) (seconds, megabytes float64) {
				f, err := os.Create(path)
				if err != nil {
					b.Fatal(err)
				}
				defer f.Close()
				w := bufio.NewWriterSize(f, 1<<20)
				if form.write(w, years*minutesInYear+1); w.Flush() != nil || f.Sync() != nil {
					b.Fatal("cannot write", path)
				}
				return loadSamples(b, path)
			}
			for b.Loop() {
				year, memory := measure(1)
				decade, _ := measure(10)
				b.ReportMetric(year, "s/year")
				b.ReportMetric(memory, "MB/year")
				b.ReportMetric(decade/year, "decade/year")
				b.ReportMetric(0, "ns/op")
			}
		})
	}
}

// loadSamples reads a file, checks the result, and returns the time and memory that it took.
func loadSamples(b *testing.B, path string) (seconds, megabytes float64) {
	debug.FreeOSMemory()
	stop := watchMemory()
	start := time.Now()
	in, err := quorate.Load(path, quorate.LoadOptions{})
	seconds, megabytes = time.Since(start).Seconds(), stop()
	if err != nil {
		b.Fatal(err)
	}
	for server := range sampledServers {
		if down := in.Log.Down()[server]; math.Abs(down-0.01) > 1e-9 {
			b.Fatalf("server %d is down %v of the time", server, down)
		}
	}
	return seconds, megabytes
}

// watchMemory follows the memory that the program holds from the system. The function that
// it returns ends that, and gives the peak in megabytes.
func watchMemory() (stop func() float64) {
	stopped, peak := make(chan struct{}), make(chan float64)
	go func() {
		samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
		var most uint64
		for done := false; !done; {
			select {
			case <-stopped:
				done = true
			case <-time.After(10 * time.Millisecond):
			}
			metrics.Read(samples)
			most = max(most, samples[0].Value.Uint64()-samples[1].Value.Uint64())
		}
		peak <- float64(most) / 1e6
	}()
	return func() float64 { close(stopped); return <-peak }
}
