package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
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

// mostTasks is the largest MaxArraySize that slurm.conf allows.
const mostTasks = 4_000_001

// submission holds the flags that every kind of job has.
type submission struct {
	job          slurm.Job
	out, program string
	printOnly    bool
}

func (s *submission) addFlags(cmd *cobra.Command) {
	f := cmd.Flags()
	f.Var(count[int]{&s.job.Tasks}, "tasks", "number of shards")
	f.StringVar(&s.out, "out", "", "`directory` for the shards and logs, which every node must see")
	f.StringVar(&s.program, "program", "", "`path` of repl on the nodes (default this one, copied to DIR under go run)")
	f.BoolVar(&s.printOnly, "print", false, "make DIR and print the batch script, but do not submit it")
	cobra.CheckErr(errors.Join(cmd.MarkFlagRequired("tasks"), cmd.MarkFlagRequired("out")))
}

func newSubmitCommand() *cobra.Command {
	var sample sampleJob
	var s submission
	cmd := &cobra.Command{
		Use:   "submit MODEL --tasks N --out DIR [-- SBATCH OPTIONS]",
		Short: "Sample, or find a rate or a landscape, on a Slurm cluster",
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
		RunE: func(cmd *cobra.Command, args []string) error {
			model, err := sample.load(cmd, args[0])
			if err != nil {
				return err
			}
			err = s.check(cmd, sample.options, func(ctx context.Context, o ds.Options) error {
				_, err := ds.Sample(ctx, model, o)
				return err
			})
			if err != nil {
				return err
			}
			return s.submit(cmd, "sample", shardFlags(cmd, sample.options, s.job.Tasks), args[:1], args[1:])
		},
	}
	sample.addFlags(cmd)
	s.addFlags(cmd)
	cmd.AddCommand(submitAnswer(rateQuestion()), submitAnswer(landscapeQuestion()))
	return cmd
}

// submitAnswer makes cmd spread its question over the tasks.
func submitAnswer(cmd *cobra.Command, o *ds.Options, ask question) *cobra.Command {
	var s submission
	cmd.Use += " --tasks N --out DIR [-- SBATCH OPTIONS]"
	cmd.Long += "\n\n" + modelHelp + `

Each task answers the whole question, with its own random numbers and less precision, and repl merge
joins them. --precision is that of the total. The same command resumes the shards. What follows -- goes to sbatch.`
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		own := len(args)
		if cmd.ArgsLenAtDash() >= 0 {
			own = cmd.ArgsLenAtDash()
		}
		if own == 0 {
			return errors.New("give a MODEL, and put any options for sbatch after --")
		}
		model, err := loadModel(cmd, args[0])
		if err != nil {
			return err
		}
		err = s.check(cmd, *o, func(ctx context.Context, o ds.Options) error {
			_, err := ask(ctx, model, args[1:own], o)
			return err
		})
		if err != nil {
			return err
		}
		precision := fmt.Sprint("--precision=", shardPrecision(o.Precision, s.job.Tasks))
		flags := append(shardFlags(cmd, *o, s.job.Tasks), precision)
		if 0 < o.Precision && o.Precision < defaultPrecision { // a rougher total has the usual time step
			flags = append(flags, fmt.Sprint("--merged-precision=", o.Precision))
		}
		return s.submit(cmd, cmd.Name(), flags, args[:own], args[own:])
	}
	addAnswerFlags(cmd, o)
	s.addFlags(cmd)
	return cmd
}

// shardPrecision is what each task works to, for their mean to have the total one.
func shardPrecision(total float64, tasks int) float64 {
	// A rougher estimate has a bias, of the order of its squared error, that the mean would keep.
	const roughest = 0.1
	total = cmp.Or(total, defaultPrecision)
	return max(min(total*math.Sqrt(float64(tasks)), roughest), total)
}

// submit queues or prints the job in which each task runs a command of repl.
func (s *submission) submit(cmd *cobra.Command, command string, flags, operands, sbatchOptions []string) (err error) {
	job := s.job
	job.Options = sbatchOptions
	job.WorkDir, err = os.Getwd()
	if err != nil {
		return err
	}
	job.Dir, err = filepath.Abs(s.out)
	if err != nil {
		return err
	}
	job.Command = slices.Concat([]string{s.program, command}, flags, []string{asOperand(operands[0])}, operands[1:])
	if err := prepareJob(&job); err != nil {
		return err
	}
	if s.printOnly {
		return printJob(cmd, job)
	}
	if err := job.Submit(cmd.Context(), cmd.OutOrStdout(), cmd.ErrOrStderr()); err != nil {
		return err
	}
	fmt.Fprintln(cmd.ErrOrStderr(), "When the tasks have ended: repl merge", slurm.Quote(asOperand(s.out)))
	return nil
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
		case "tasks", "out", "program", "print", "precision":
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

// check finds now what would fail every task after its wait in the queue.
// The work that it tries makes its checks before it looks at its context.
func (s *submission) check(cmd *cobra.Command, o ds.Options, try func(context.Context, ds.Options) error) error {
	if s.out == "" {
		return errors.New("--out is empty; give a directory")
	}
	if s.job.Tasks > mostTasks {
		return fmt.Errorf("--tasks is %d, and no Slurm job array holds more than %d; give fewer", s.job.Tasks, mostTasks)
	}
	// the total may pass one run's limit, and the nodes differ from this machine
	o.ESS, o.Backend, o.Progress = 0, "", func(ds.Progress) {}
	if shards, _, err := slurm.Shards(s.out); err == nil && slices.Contains(shards, slurm.ShardDir(s.out, 0)) {
		o.Dir = slurm.ShardDir(s.out, 0)
	} else if _, err := os.Stat(filepath.Join(s.out, "run.json")); err == nil {
		return fmt.Errorf("%s holds a run already; give the shards another directory", s.out)
	}
	ended, end := context.WithCancel(cmd.Context())
	end()
	if err := try(ended, o); !errors.Is(err, context.Canceled) {
		return err
	}
	return cmd.Context().Err()
}
