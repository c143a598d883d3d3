// Package emv reads the EMV merchant-presented strings that Raast and PIX codes hold. It never composes one.
package emv

import (
	"fmt"
	"strings"
)

const crcLead = "6304"

// Intact reports whether a code ends in the right CRC, which one that was cut or changed does not.
func Intact(code string) bool {
	end := len(code) - 4
	return end > 0 && strings.HasSuffix(code[:end], crcLead) && strings.EqualFold(code[end:], fmt.Sprintf("%04X", crc(code[:end])))
}

// crc is CRC-16/CCITT-FALSE.
func crc(s string) uint16 {
	sum := uint16(0xFFFF)
	for _, b := range []byte(s) {
		sum ^= uint16(b) << 8
		for range 8 {
			sum = sum<<1 ^ 0x1021*(sum>>15)
		}
	}
	return sum
}
