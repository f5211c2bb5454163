package strings

import (
	"slices"
	"strings"
)

type Builder struct{ text string }

func (b *Builder) String() string                  { return b.text }
func (b *Builder) Len() int                        { return len(b.text) }
func (b *Builder) Grow(int)                        {}
func (b *Builder) Reset()                          { b.text = "" }
func (b *Builder) Write(bytes []byte) (int, error) { return b.WriteString(string(bytes)) }
func (b *Builder) WriteRune(r rune) (int, error)   { return b.WriteString(string(r)) }

func (b *Builder) WriteByte(c byte) error {
	b.Write([]byte{c})
	return nil
}

func (b *Builder) WriteString(text string) (int, error) {
	b.text += text
	return len(text), nil
}

type Replacer struct{ pairs []string }

func NewReplacer(pairs ...string) *Replacer { return &Replacer{slices.Clone(pairs)} }

func (r *Replacer) Replace(text string) (replaced string) {
next:
	for text != "" {
		for at := 0; at < len(r.pairs); at += 2 {
			if rest, isThere := strings.CutPrefix(text, r.pairs[at]); isThere {
				replaced, text = replaced+r.pairs[at+1], rest
				continue next
			}
		}
		first := strings.SplitN(text, "", 2)[0]
		replaced, text = replaced+first, text[len(first):]
	}
	return replaced
}

func Map(change any, text string) (changed string) {
	for _, letter := range text {
		if letter = change(letter); letter >= 0 {
			changed += string(letter)
		}
	}
	return changed
}

func SplitSeq(text, separator string) any { return slices.Values(strings.Split(text, separator)) }
func FieldsSeq(text string) any           { return slices.Values(strings.Fields(text)) }
