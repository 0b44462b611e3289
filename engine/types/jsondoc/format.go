package jsondoc

import "strings"

// Pretty returns a canonical document with a line per member. Indenting can
// make it a thousand times longer, so it asks fits as it grows.
func (d Doc) Pretty(fits func(bytes int64) error) (string, error) {
	var out strings.Builder
	depth := 0
	for s := (scanner{text: string(d)}); !s.done(); {
		token := s.token()
		out.WriteString(string(token))
		depth += nesting(token)
		switch next := s.peek(); {
		case token == ":":
			out.WriteByte(' ')
			continue
		case next == ']' || next == '}':
			out.WriteString("\n" + strings.Repeat("    ", depth-1))
		case token == "," || nesting(token) > 0:
			out.WriteString("\n" + strings.Repeat("    ", depth))
		}
		if err := fits(int64(out.Len())); err != nil {
			return "", err
		}
	}
	return out.String(), nil
}

// StripNulls returns d without spaces and without the keys whose value is null.
func (d Doc) StripNulls() Doc {
	buf := make([]byte, 0, len(d))
	for s := (scanner{text: string(d)}); !s.done(); {
		token := s.token()
		if s.peek() == ':' {
			if s.token(); s.peek() == 'n' {
				s.token()
				continue
			}
			token += ":"
		}
		if token == "," {
			continue
		}
		if len(buf) > 0 && nesting(token) >= 0 && strings.IndexByte("[{:", buf[len(buf)-1]) < 0 {
			buf = append(buf, ',')
		}
		buf = append(buf, token...)
	}
	return Doc(buf)
}
