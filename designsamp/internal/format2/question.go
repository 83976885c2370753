package format2

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// Question holds what only the question's text says of an answer.
type Question struct {
	// Design names the values that were given, and Targets those of a fit.
	Design, Targets map[string]float64
	// Over is the parameter of routes, and Formula that of a sensitivity or a maximum.
	Over, Formula string
	Factor        float64
}

// questions matches the text of each command. A forced method may follow.
var questions = map[string]*regexp.Regexp{
	"rate":        regexp.MustCompile(`^at map\[(?P<design>.*?)\]`),
	"landscape":   regexp.MustCompile(`^over `),
	"sensitivity": regexp.MustCompile(`^at map\[(?P<design>.*?)\] of (?P<quoted>".*")`),
	"mechanism":   regexp.MustCompile(`^at map\[(?P<design>.*?)\]`),
	"routes":      regexp.MustCompile(`^over (?P<over>\S+) at map\[(?P<design>.*?)\]`),
	"optimize":    regexp.MustCompile(`^within (?P<factor>[^,]+),`),
	"maximize":    regexp.MustCompile(`(?s)^(?P<formula>.*?)(?: (?:brute-force|splitting|flux|ladder|softened))?$`),
	"fit":         regexp.MustCompile(`^map\[(?P<targets>.*?)\] near map\[(?P<design>.*?)\]`),
}

// ParseQuestion reads the text of a question.
func ParseQuestion(command, text string) (q Question, err error) {
	pattern := questions[command]
	if pattern == nil || !pattern.MatchString(text) {
		return q, fmt.Errorf("%s %s is not a question", command, text)
	}
	for i, part := range pattern.FindStringSubmatch(text) {
		switch pattern.SubexpNames()[i] {
		case "design":
			q.Design, err = parseValues(part)
		case "targets":
			q.Targets, err = parseValues(part)
		case "over":
			q.Over = part
		case "formula":
			q.Formula = part
		case "quoted":
			q.Formula, err = strconv.Unquote(part)
		case "factor":
			q.Factor, err = strconv.ParseFloat(part, 64)
		}
		if err != nil {
			return q, err
		}
	}
	return q, nil
}

// parseValues reads "a:1 b:2".
func parseValues(text string) (map[string]float64, error) {
	values := map[string]float64{}
	for field := range strings.FieldsSeq(text) {
		name, number, _ := strings.Cut(field, ":")
		v, err := strconv.ParseFloat(number, 64)
		if err != nil {
			return nil, err
		}
		values[name] = v
	}
	return values, nil
}
