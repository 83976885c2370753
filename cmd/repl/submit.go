package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/internal/slurm"
)

func init() { register(newSubmitCommand) }

// leastShardESS is the effective size that a task needs to judge its own draws.
const leastShardESS = 400

func newSubmitCommand() *cobra.Command {
	var sample sampleJob
	var job slurm.Job
	var out, program string
	var printOnly bool
	cmd := &cobra.Command{
		Use:   "submit MODEL --tasks N --out DIR [-- SBATCH OPTIONS]",
		Short: "Sample on a Slurm cluster",
		Long: "Sample as a Slurm job array of independent shards, which repl merge then joins.\n\n" + modelHelp + `

--ess and --moves are totals, shared among the tasks; the other flags apply to each.
The same command resumes or extends the shards. What follows -- goes to sbatch.`,
		Example: "  repl submit cage --tasks 32 --ess 1e5 --out runs/cage -- --time=2:00:00 --cpus-per-task=4",
		Args: func(cmd *cobra.Command, args []string) error {
			if n := cmd.ArgsLenAtDash(); n != 1 && (n >= 0 || len(args) != 1) {
				return errors.New("give one MODEL, and put any options for sbatch after --")
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			if err := checkSubmission(cmd, sample, args[0], out); err != nil {
				return err
			}
			job.Options = args[1:]
			if job.WorkDir, err = os.Getwd(); err != nil {
				return err
			}
			if job.Dir, err = filepath.Abs(out); err != nil {
				return err
			}
			job.Command = slices.Concat(
				[]string{program, "sample"}, shardFlags(cmd, sample.options, job.Tasks), []string{asOperand(args[0])})
			if err := prepareJob(&job); err != nil {
				return err
			}
			if printOnly {
				return printJob(cmd, job)
			}
			if err := job.Submit(cmd.Context(), cmd.OutOrStdout(), cmd.ErrOrStderr()); err != nil {
				return err
			}
			fmt.Fprintln(cmd.ErrOrStderr(), "When the tasks have ended: repl merge", slurm.Quote(asOperand(out)))
			return nil
		},
	}
	sample.addFlags(cmd)
	f := cmd.Flags()
	f.Var(count[int]{&job.Tasks}, "tasks", "number of shards")
	f.StringVar(&out, "out", "", "`directory` for the shards and logs, which every node must see")
	f.StringVar(&program, "program", "", "`path` of repl on the nodes (default this one, copied to DIR under go run)")
	f.BoolVar(&printOnly, "print", false, "make DIR and print the batch script, but do not submit it")
	cobra.CheckErr(errors.Join(cmd.MarkFlagRequired("tasks"), cmd.MarkFlagRequired("out")))
	return cmd
}

// prepareJob makes the job's directory. If its command names no program, it gets this one.
func prepareJob(job *slurm.Job) error {
	if _, err := job.Script(); err != nil { // a job that no script can hold gets no directory
		return err
	}
	if err := job.Prepare(); err != nil || job.Command[0] != "" {
		return err
	}
	executable, err := os.Executable()
	if err != nil {
		return err
	}
	job.Command[0], err = slurm.LastingProgram(executable, job.Dir)
	return err
}

func printJob(cmd *cobra.Command, job slurm.Job) error {
	script, err := job.Script()
	if err != nil {
		return err
	}
	if err := job.Propose(); err != nil {
		return err
	}
	_, err = fmt.Fprint(cmd.OutOrStdout(), script)
	return err
}

// asOperand keeps a file's name from being taken for a flag.
func asOperand(name string) string {
	if strings.HasPrefix(name, "-") {
		return "./" + name
	}
	return name
}

// shardFlags returns the flags that the user gave, as each task needs them.
func shardFlags(cmd *cobra.Command, o ds.Options, tasks int) (flags []string) {
	cmd.Flags().Visit(func(f *pflag.Flag) {
		switch f.Name {
		case "tasks", "out", "program", "print":
		case "ess":
			flags = append(flags, fmt.Sprint("--ess=", max((o.ESS-1)/tasks+1, min(o.ESS, leastShardESS))))
		case "moves":
			flags = append(flags, fmt.Sprint("--moves=", (o.Moves-1)/int64(tasks)+1))
		default:
			flags = append(flags, "--"+f.Name+"="+f.Value.String())
		}
	})
	return flags
}

// checkSubmission finds now what would fail every task after its wait in the queue.
// Sample makes its checks before it looks at its context.
func checkSubmission(cmd *cobra.Command, sample sampleJob, name, out string) error {
	if out == "" {
		return errors.New("--out is empty; give a directory")
	}
	model, err := sample.load(cmd, name)
	if err != nil {
		return err
	}
	o := sample.options
	// the total may pass one run's limit, and the nodes differ from this machine
	o.ESS, o.Backend, o.Progress = 0, "", func(ds.Progress) {}
	if shards, _, err := slurm.Shards(out); err == nil && slices.Contains(shards, slurm.ShardDir(out, 0)) {
		o.Dir = slurm.ShardDir(out, 0)
	} else if _, err := os.Stat(filepath.Join(out, "run.json")); err == nil {
		return fmt.Errorf("%s holds a run already; give the shards another directory", out)
	}
	ended, end := context.WithCancel(cmd.Context())
	end()
	if _, err := ds.Sample(ended, model, o); !errors.Is(err, context.Canceled) {
		return err
	}
	return nil
}
