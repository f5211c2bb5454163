package fmt

import "fmt"

type Stringer interface{ String() string }

func Fprintf(to any, format string, values ...any) (int, error) {
	return to.Write([]byte(fmt.Sprintf(format, values...)))
}

func Fprint(to any, values ...any) (int, error) { return to.Write([]byte(fmt.Sprint(values...))) }
