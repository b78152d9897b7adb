package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"runtime"
	"strings"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/input/table"
	"github.com/bsfa-go/bsfa/internal/output/starter"
)

func init() {
	var options table.Options
	var headerRow int
	cmd := &cobra.Command{
		Use:   "init DATAFILE",
		Short: "Print a commented config for your own data file",
		Long: `Print a config for a CSV, text, .xlsx, .dta or Parquet file, with a list of its columns.
The id, the time and the frontier are guesses, and are marked as such.

Each flag is the key of the same name under [data], and is written into the config.
They are needed only where a file can be read in two ways.`,
		Example: "  bsfa init farms.csv > farms.toml\n  bsfa init banks.xlsx --sheet Panel > banks.toml",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if cmd.Flags().Changed("header-row") {
				options.HeaderRow = &headerRow
			}
			text, err := starter.Draft(args[0], options)
			if input := new(problem.Input); errors.As(err, &input) && strings.Contains(input.Message, "[data]") {
				return fmt.Errorf("%w\nbsfa init takes each key of [data] as a flag; see bsfa init --help", err)
			}
			if err != nil {
				return err
			}
			if info, err := os.Stdout.Stat(); err == nil && runtime.GOOS == "windows" && info.Mode()&fs.ModeNamedPipe != 0 {
				text = inASCII(text)
			}
			if _, err := io.WriteString(cmd.OutOrStdout(), text); err != nil {
				return err
			}
			fmt.Fprintln(cmd.ErrOrStderr(), "The frontier, the id and the time in this config are guesses: correct them, then run bsfa check.")
			return nil
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&options.Sheet, "sheet", "", "the `NAME` of the workbook's sheet")
	flags.StringVar(&options.Separator, "separator", "", "the `MARK` between cells: , ; | tab or space")
	flags.StringVar(&options.Decimal, "decimal", "", "the decimal `MARK`: . or ,")
	flags.StringVar(&options.Thousands, "thousands", "", "the `MARK` between thousands")
	flags.StringVar(&options.Encoding, "encoding", "", "the `NAME` of the text's encoding, such as windows-1251")
	flags.StringVar(&options.DateOrder, "date-order", "", "the `ORDER` of dates such as 01/02/2024: dmy or mdy")
	flags.IntVar(&headerRow, "header-row", 0, "the `LINE` with the column names, from 1; 0 if there is none")
	flags.StringSliceVar(&options.Columns, "columns", nil, "the `NAMES` of all the columns in order, between commas")
	flags.IntVar(&options.LastRow, "last-row", 0, "the last `LINE` that holds data")
	flags.StringArrayVar(&options.Missing, "missing", nil, "a further `CODE` for a missing value; may be repeated")
	root.AddCommand(cmd)
}

// inASCII spells other letters by TOML's escapes. PowerShell's > reads a program's
// output from a pipe, in the console's code page, and would garble them.
func inASCII(config string) string {
	var b strings.Builder
	for _, r := range config {
		switch {
		case r <= unicode.MaxASCII:
			b.WriteRune(r)
		case r <= 0xFFFF:
			fmt.Fprintf(&b, `\u%04X`, r)
		default:
			fmt.Fprintf(&b, `\U%08X`, r)
		}
	}
	return b.String()
}
