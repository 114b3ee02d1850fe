package input

import "testing"

func TestMatchHost(t *testing.T) {
	known := []string{"db1", "db2.example.org", "10.0.0.3", "fe80::1", "web.east", "web.west", "10", "app:1", "app:2"}
	for name, want := range map[string]int{
		"db1": 0, "DB1:9100": 0, "db1.example.org.": 0, "https://db1.example.org:2379/health": 0, "db10": -1,
		"db2": 1, "db2:9100": 1, "db2.example.com": -1,
		"10.0.0.3:9100": 2, "10.0.0.4": -1, "[fe80::1]:9100": 3, "fe80::2": -1,
		"web": -1, "web.west:80": 5, "app:2": 8, "app": -1, "": -1, ":1": -1,
	} {
		if got := MatchHost(name, known); got != want {
			t.Errorf("%q matches %d, want %d", name, got, want)
		}
	}
}
