package report

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"unicode/utf16"
	"unicode/utf8"
)

// toUTF8 undoes what editors, shells and C programs do to text as they save
// it: UTF-16, byte-order marks, and a terminator written along with the string.
func toUTF8(data []byte) []byte {
	if order := utf16Order(data); order != nil {
		units := make([]uint16, len(data)/2)
		for i := range units {
			units[i] = order.Uint16(data[2*i:])
		}
		data = make([]byte, 0, len(units))
		for _, r := range utf16.Decode(units) {
			data = utf8.AppendRune(data, r)
		}
	}
	return bytes.TrimRight(bytes.TrimLeft(data, "\uFEFF"), "\x00\x1a \t\r\n")
}

// spellOutBytes rewrites each byte of JSON that is not UTF-8 so that its string
// reads \xE9 there. VMA copies names as they are, in a code page that the dump
// does not state; this keeps them apart and makes no guess.
func spellOutBytes(text []byte) []byte {
	if utf8.Valid(text) {
		return text
	}
	var spelled []byte
	for len(text) > 0 {
		r, size := utf8.DecodeRune(text)
		if r == utf8.RuneError && size == 1 {
			spelled = fmt.Appendf(spelled, `\\x%02X`, text[0])
		} else {
			spelled = append(spelled, text[:size]...)
		}
		text = text[size:]
	}
	return spelled
}

// utf16Order returns nil unless data is UTF-16. JSON starts with an ASCII
// character, so without a mark the place of the zero byte tells the order.
func utf16Order(data []byte) binary.ByteOrder {
	switch {
	case len(data) < 2:
		return nil
	case data[0] == 0xFF && data[1] == 0xFE, data[0] != 0 && data[1] == 0:
		return binary.LittleEndian
	case data[0] == 0xFE && data[1] == 0xFF, data[0] == 0 && data[1] != 0:
		return binary.BigEndian
	}
	return nil
}
