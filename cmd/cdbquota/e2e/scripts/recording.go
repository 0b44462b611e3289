package scripts

import (
	"fmt"
	"strings"
)

// A recording has each statement, its lines marked with echoPrefix, and then its answer.
const echoPrefix = "=> "

func echo(s step) string {
	return echoPrefix + strings.ReplaceAll(strings.TrimSpace(s.sql), "\n", "\n"+echoPrefix) + "\n"
}

func withoutRemark(answer string) string {
	answer, _, _ = strings.Cut(answer, remarkPrefix)
	return answer
}

func formatRecording(steps []step, answers []string) string {
	blocks := make([]string, len(steps))
	for i, s := range steps {
		blocks[i] = echo(s) + withoutRemark(answers[i])
	}
	return strings.Join(blocks, "\n")
}

// readRecording returns the recorded answer to each step.
func readRecording(steps []step, recording string) ([]string, error) {
	answers := make([]string, len(steps))
	for i, s := range steps {
		rest, ok := strings.CutPrefix(recording, echo(s))
		if !ok {
			return nil, fmt.Errorf("line %d is not in the recording; record the script again", s.line)
		}
		end := strings.Index(rest, "\n\n"+echoPrefix)
		if end < 0 {
			answers[i], recording = rest, ""
		} else {
			answers[i], recording = rest[:end+1], rest[end+2:]
		}
	}
	if recording != "" {
		return nil, fmt.Errorf("the recording has more than the script's %d statements; record it again", len(steps))
	}
	return answers, nil
}

// difference shows the lines of two answers that differ, or is empty.
func difference(want, got string) string {
	if want == withoutRemark(got) {
		return ""
	}
	const shownLines = 6
	wantLines := strings.Split(strings.TrimSuffix(want, "\n"), "\n")
	gotLines := strings.Split(strings.TrimSuffix(strings.ReplaceAll(got, "\n"+remarkPrefix, " "), "\n"), "\n")
	var out strings.Builder
	for i, shown := 0, 0; i < max(len(wantLines), len(gotLines)) && shown < shownLines; i++ {
		if i < len(wantLines) && i < len(gotLines) && wantLines[i] == gotLines[i] {
			continue
		}
		shown++
		if i < len(wantLines) {
			fmt.Fprintf(&out, "  want[%d] %s\n", i, wantLines[i])
		}
		if i < len(gotLines) {
			fmt.Fprintf(&out, "   got[%d] %s\n", i, gotLines[i])
		}
	}
	return out.String()
}
