package format

import "strings"

// Dimension is what a unit measures.
type Dimension int

// The dimensions.
const (
	Energy    Dimension = iota + 1 // in Wh
	Power                          // in W
	GasVolume                      // in Nm³
	Price                          // in EUR/MWh
)

// Unit is 10^Exponent of its dimension's base unit.
type Unit struct {
	Name      string
	Dimension Dimension
	Exponent  int8
}

// units has each unit's spellings, the UN/ECE codes of EDIFACT and XML among them.
var units = map[Unit][]string{
	{"Wh", Energy, 0}:     {"wh", "whr"},
	{"kWh", Energy, 3}:    {"kwh"},
	{"MWh", Energy, 6}:    {"mwh"},
	{"GWh", Energy, 9}:    {"gwh"},
	{"W", Power, 0}:       {"w", "wtt"},
	{"kW", Power, 3}:      {"kw", "kwt", "kwh/h"},
	{"MW", Power, 6}:      {"mw", "maw", "mwh/h"},
	{"GW", Power, 9}:      {"gw"},
	{"Nm3", GasVolume, 0}: {"nm3", "nm³"},
	{"EUR/MWh", Price, 0}: {"eur/mwh", "€/mwh", "euro/mwh"},
	{"ct/kWh", Price, 1}:  {"ct/kwh", "cent/kwh"},
	{"EUR/kWh", Price, 3}: {"eur/kwh", "€/kwh", "euro/kwh"},
}

var unitsBySpelling = func() map[string]Unit {
	bySpelling := map[string]Unit{}
	for unit, spellings := range units {
		for _, spelling := range spellings {
			bySpelling[spelling] = unit
		}
	}
	return bySpelling
}()

// ParseUnit finds a unit by any of its spellings, in any letter case.
func ParseUnit(text string) (Unit, bool) {
	unit, ok := unitsBySpelling[strings.ToLower(strings.ReplaceAll(text, " ", ""))]
	return unit, ok
}

// UnitName is the usual spelling of a known unit, and the text itself for any other.
func UnitName(text string) string {
	if unit, ok := ParseUnit(text); ok {
		return unit.Name
	}
	return text
}
