package input

import "testing"

func TestNumber(t *testing.T) {
	for _, text := range []string{"0.8319", " 0,8319", ".8319", "+8.319E-01", "83.19%", "83,19\u00a0%", "8.319e1%", "８３．１９％"} {
		if got, ok := Number(text); got != 0.8319 || !ok {
			t.Errorf("Number(%q) = %v, %v", text, got, ok)
		}
	}
	for _, text := range []string{"", "%", "NaN", "inf", "1e999", "0x1p-2", "1_0", "1,2,3", "1,234.5", "5%%", "1e%"} {
		if got, ok := Number(text); ok {
			t.Errorf("Number(%q) = %v, want a refusal", text, got)
		}
	}
}
