package art

import (
	"bytes"
	"testing"
)

func TestPiecesRepeatAndAreNotFlat(t *testing.T) {
	pixels := func(p Piece) []byte {
		data := make([]byte, 4*Size*Size)
		reader, err := p.Open()
		if err == nil {
			err = reader.Read(data, 0, 0, 0)
		}
		if err != nil {
			t.Fatal(err)
		}
		return data
	}
	for n := range uint(len(designs) * len(palettes)) {
		piece := Piece{n, n, n}
		data := pixels(piece)
		if !bytes.Equal(data, pixels(piece)) {
			t.Errorf("%s %d differs from itself", piece.Name(), n)
		}
		if commonest := bytes.Count(data, data[:4]); commonest > Size*Size*4/5 {
			t.Errorf("%s %d is nearly all one colour", piece.Name(), n)
		}
	}
}
