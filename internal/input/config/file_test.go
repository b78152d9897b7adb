package config

import (
	"testing"

	"golang.org/x/text/encoding/unicode"
)

func TestAConfigSavedAsUTF16(t *testing.T) {
	for _, order := range []unicode.Endianness{unicode.LittleEndian, unicode.BigEndian} {
		text, err := unicode.UTF16(order, unicode.UseBOM).NewEncoder().String("[models.m]\r\nkind = 'mundlak'\r\nfrontier = 'blé ~ 土地'\r\n")
		if err != nil {
			t.Fatal(err)
		}
		if got := mustRead(t, text).Models[0].Frontier; got != "blé ~ 土地" {
			t.Errorf("got %q", got)
		}
	}
}
