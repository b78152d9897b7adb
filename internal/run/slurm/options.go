package slurm

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/problem"
)

// Options are the user's own for sbatch. Its command line outranks a script's
// lines, so those that would undo the scripts are read here and not passed on.
type Options struct {
	// both go to every job, and start only to the first array.
	both, start []string
	// throttle is the most tasks that may run at once, or 0 for any number.
	throttle int
	// warningSeconds is how long before its time limit a task is told to stop.
	warningSeconds int
	noRequeue      bool

	// Wait is true if Submit is to return only when the jobs have ended.
	Wait bool
	// OwnLogs is true if the user said where the logs go.
	OwnLogs bool
	// Notes say what was not taken as given.
	Notes []string
}

// An option is one of sbatch's, with its name in full if it is among the known.
type option struct {
	name, value string
	words       []string
}

// A spelling is how sbatch may be given an option. It takes any beginning of a
// long name that no other shares.
type spelling struct {
	name, shortest, letter string
	takesValue             bool
	variable               string
}

var known = []spelling{
	{"array", "ar", "a", true, "SBATCH_ARRAY_INX"},
	{"signal", "si", "", true, "SBATCH_SIGNAL"},
	{"requeue", "req", "", false, "SBATCH_REQUEUE"},
	{"no-requeue", "no-r", "", false, "SBATCH_NO_REQUEUE"},
	{"wait", "wait", "W", false, "SBATCH_WAIT"},
	{"quiet", "qu", "Q", false, ""},
	{"dependency", "dep", "d", true, ""},
	{"hold", "ho", "H", false, ""},
	{"output", "ou", "o", true, ""},
	{"error", "er", "e", true, ""},
	{"wrap", "wr", "", true, ""},
	{"test-only", "te", "", false, ""},
	{"help", "he", "h", false, ""},
	{"usage", "usa", "", false, ""},
	{"version", "vers", "V", false, ""},
}

// flagLetters are the short options that take no value, and can stand together.
const flagLetters = "hHkOQsvVW"

// ParseOptions reads sbatch's arguments, and the variables that stand in for them.
func ParseOptions(words, environment []string) (Options, error) {
	given, err := split(words)
	if err != nil {
		return Options{}, err
	}
	options := Options{warningSeconds: 60}
	for _, one := range append(fromEnvironment(environment), given...) {
		if err := options.take(one); err != nil {
			return Options{}, err
		}
	}
	return options, nil
}

var (
	throttleValue = regexp.MustCompile(`^%([1-9]\d{0,8})$`)
	signalValue   = regexp.MustCompile(`^(?:[RB]+:)?\w+(?:@(\d{1,5}))?$`)
)

func (o *Options) take(one option) error {
	place := strings.Join(one.words, " ")
	switch one.name {
	case "array":
		match := throttleValue.FindStringSubmatch(one.value)
		if match == nil {
			return problem.At(place, "bsfa numbers the tasks itself; leave this sbatch option out, or write --array=%%20 to run 20 at a time")
		}
		o.throttle, _ = strconv.Atoi(match[1])
	case "signal":
		match := signalValue.FindStringSubmatch(one.value)
		if match == nil {
			return problem.At(place, "write it like --signal=B:USR1@300, to have tasks save 300 seconds before their time limit")
		}
		if seconds, _ := strconv.Atoi(match[1]); seconds > 0 {
			o.warningSeconds = seconds
		}
		o.Notes = append(o.Notes, fmt.Sprintf("%s: tasks are told to save %d seconds before their time limit, by a signal that bsfa chooses", place, o.warningSeconds))
	case "requeue", "no-requeue":
		o.noRequeue = one.name == "no-requeue"
	case "wait":
		o.Wait = true
	case "quiet":
		// It would hide the jobs' ids, and nothing else of sbatch's is shown.
	case "dependency", "hold":
		o.start = append(o.start, one.words...)
	case "wrap":
		return problem.At(place, "bsfa writes the script itself; leave this sbatch option out")
	case "test-only", "help", "usage", "version":
		return problem.At(place, "with this option sbatch submits nothing; to see the scripts and their commands, put --dry-run before the --")
	default:
		o.OwnLogs = o.OwnLogs || one.name == "output" || one.name == "error"
		o.both = append(o.both, one.words...)
	}
	return nil
}

// split gives each option its value.
func split(words []string) (options []option, err error) {
	for len(words) > 0 {
		word := words[0]
		words = words[1:]
		if !strings.HasPrefix(word, "-") || word == "-" || word == "--" {
			return nil, problem.At(word, "this is no sbatch option; write them like --time=8:00:00 --partition=long")
		}
		var how spelling
		var value string
		var attached bool
		if long, isLong := strings.CutPrefix(word, "--"); isLong {
			long, value, attached = strings.Cut(long, "=")
			how = find(func(s spelling) bool { return strings.HasPrefix(s.name, long) && strings.HasPrefix(long, s.shortest) })
			// Of an option that is not known, only the next word can tell.
			how.takesValue = how.takesValue || how.name == "" && len(words) > 0 && !strings.HasPrefix(words[0], "-")
		} else {
			letter := word[1:2]
			how, value, attached = find(func(s spelling) bool { return s.letter == letter }), word[2:], len(word) > 2
			how.takesValue = !strings.Contains(flagLetters, letter)
			if !how.takesValue && attached && letter != "k" { // -k has a value only if it is attached
				word, words = word[:2], slices.Concat([]string{"-" + value}, words)
			}
		}
		one := option{how.name, value, []string{word}}
		if how.takesValue && !attached {
			if len(words) == 0 {
				return nil, problem.At(word, "this sbatch option needs a value")
			}
			one.value, one.words, words = words[0], append(one.words, words[0]), words[1:]
		}
		options = append(options, one)
	}
	return options, nil
}

func find(matches func(spelling) bool) spelling {
	if i := slices.IndexFunc(known, matches); i >= 0 {
		return known[i]
	}
	return spelling{}
}

func fromEnvironment(environment []string) (options []option) {
	for _, setting := range environment {
		_, value, _ := strings.Cut(setting, "=")
		how := spellingOfSetting(setting)
		if off := value == "0" || strings.EqualFold(value, "no"); how.name != "" && (how.takesValue && value != "" || !how.takesValue && !off) {
			options = append(options, option{how.name, value, []string{setting}})
		}
	}
	return options
}

func spellingOfSetting(setting string) spelling {
	return find(func(s spelling) bool { return s.variable != "" && strings.HasPrefix(setting, s.variable+"=") })
}

// Requeues reports whether a task is to requeue itself at its time limit.
func (o Options) Requeues() bool { return !o.noRequeue }
