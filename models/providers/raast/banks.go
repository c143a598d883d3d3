package raast

import "strings"

// bankNames are by the first four letters of a bank's BIC.
var bankNames = map[string]string{
	"ABPA": "Allied Bank",
	"ALFH": "Bank Alfalah",
	"ASCM": "Askari Bank",
	"BAHL": "Bank AL Habib",
	"BKIP": "BankIslami",
	"BPUN": "Bank of Punjab",
	"DUIB": "Dubai Islamic Bank",
	"FAYS": "Faysal Bank",
	"HABB": "Habib Bank",
	"JSBL": "JS Bank",
	"MEZN": "Meezan Bank",
	"MPBL": "Habib Metropolitan Bank",
	"MUCB": "MCB Bank",
	"NBPA": "National Bank of Pakistan",
	"SCBL": "Standard Chartered",
	"SONE": "Soneri Bank",
	"UNIL": "United Bank",
}

// bankOf puts the name before a code such as HABBPKKARTG, where it is known.
func bankOf(code string) string {
	if name := bankNames[strings.ToUpper(code[:min(len(code), 4)])]; name != "" {
		return name + " (" + code + ")"
	}
	return code
}
