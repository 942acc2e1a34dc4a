package format

// CountryOf is "AT" or "DE" for the EIC of one of those countries' areas, and empty for any other.
func CountryOf(area string) string {
	switch area {
	case "10YAT-APG------L":
		return "AT"
	case "10Y1001A1001A83F", "10Y1001A1001A82H", // Germany; the bidding zone with Luxembourg
		"10YDE-VE-------2", "10YDE-RWENET---I", "10YDE-EON------1", "10YDE-ENBW-----N":
		return "DE"
	}
	return ""
}
