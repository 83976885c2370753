// Package slurm runs the shards of a run as a Slurm job array.
package slurm

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
)

// Job is an array with one task for each shard.
type Job struct {
	Tasks int
	// Dir holds the shards and the logs, and WorkDir is where Command runs. Both are absolute.
	Dir, WorkDir string
	// Command is a command line of `repl sample`, `rate` or `landscape`, less --out and --shard. A flag in
	// it overrides the script's choice of threads and chains.
	Command []string
	// Options are the user's options for sbatch. They override the script's.
	Options []string
}

// body runs a shard. Slurm itself sends SIGTERM to the sampler, which then takes
// a checkpoint, so the shell need not pass that on.
const body = `
cd %s || exit
out=%s"$SLURM_ARRAY_TASK_ID"

# Tell repl merge how many shards to expect.
plan=%s
tasks=%d
known=$(tr -dc 0-9 2>/dev/null <"$plan")
if [ "${known:-0}" -lt "$tasks" ]; then
  echo "{\"tasks\":$tasks}" >"$out.tmp" && mv -f "$out.tmp" "$plan"
fi

# Slurm sets the first only with --cpus-per-task, and it may be left from the submitter's own job.
cores=${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}
[ "$cores" -le "${SLURM_CPUS_ON_NODE:-$cores}" ] || cores=$SLURM_CPUS_ON_NODE
share=(--threads "$cores")
[ -e "$out/run.json" ] || [ -e "$out/answer.json" ] || share+=(--chains "$((16 * cores))")
checkpoints() { find "$out" -name 'checkpoint-*.bin' -o -name 'piece-*.bin' 2>/dev/null | sort; }
before=$(checkpoints)

%s "${share[@]}" %s --shard "$SLURM_ARRAY_TASK_ID" --out "$out" &
pid=$!

# Outlive SIGTERM, while the sampler takes its checkpoint. On SIGUSR1 the time
# limit is near: stop the sampler, and queue again if it got anywhere.
late=
trap : TERM
trap 'late=yes; kill -TERM "$pid"' USR1
while kill -0 "$pid" 2>/dev/null; do wait "$pid"; done
wait "$pid"
status=$?
if [ -n "$late" ] && [ "$status" -ne 0 ]; then
  if [ "$(checkpoints)" != "$before" ]; then
    scontrol requeue "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID"
  else
    echo "The time limit came before a checkpoint. Submit again with a longer one." >&2
  fi
fi
exit "$status"
`

// Script returns the batch script, which needs no options on sbatch's command line.
func (j Job) Script() (string, error) {
	directives := [][]string{
		{"--job-name=designsamp"}, {fmt.Sprintf("--array=0-%d", j.Tasks-1)}, {"--chdir=" + j.Dir},
		{"--output=slurm-%a.log", "--open-mode=append"}, {"--requeue", "--signal=B:USR1@60"}, j.Options,
	}
	script := "#!/bin/bash\n"
	for _, words := range directives {
		if text := strings.Join(words, " "); strings.ContainsAny(text, "\r\n") {
			return "", fmt.Errorf("%q has a line break, which a batch script's options cannot hold", text)
		}
		if len(words) > 0 {
			script += "#SBATCH " + join(words, quoteDirective) + "\n"
		}
	}
	return script + fmt.Sprintf(body, Quote(j.WorkDir), Quote(j.Dir+"/"+shardPrefix), Quote(j.Dir+"/"+planFile), j.Tasks,
		join(j.Command[:2], Quote), join(j.Command[2:], Quote)), nil
}

// Submit hands the job to sbatch, whose messages go to stdout and stderr. Only
// once sbatch has accepted it are its shards expected.
func (j Job) Submit(ctx context.Context, stdout, stderr io.Writer) error {
	options := j.Options
	j.Options = nil
	script, err := j.Script()
	if err != nil {
		return err
	}
	cmd := exec.CommandContext(ctx, "sbatch", options...)
	// sbatch hands on its environment, where an enclosing job may have set this.
	isInherited := func(v string) bool { return strings.HasPrefix(v, "SLURM_CPUS_PER_TASK=") }
	cmd.Env = slices.DeleteFunc(os.Environ(), isInherited)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = strings.NewReader(script), stdout, stderr
	switch err := cmd.Run(); {
	case errors.Is(err, exec.ErrNotFound):
		return errors.New("sbatch is not on the PATH; submit from a cluster's login node, or use --print to see the script")
	case err != nil:
		return fmt.Errorf("sbatch: %w", err)
	case slices.ContainsFunc(options, queuesNothing.MatchString):
		return nil
	}
	if err := j.record(); err != nil {
		return fmt.Errorf("the job is queued, but its number of shards could not be saved: %w", err)
	}
	return nil
}

// queuesNothing matches the options with which sbatch succeeds and submits no job.
var queuesNothing = regexp.MustCompile(`^(--test(-o(nly)?)?|--help|--usage|--version|-h|-V)$`)

func join(words []string, quote func(string) string) string {
	quoted := make([]string, len(words))
	for i, w := range words {
		quoted[i] = quote(w)
	}
	return strings.Join(quoted, " ")
}

var plain = regexp.MustCompile(`^[\w@%+=:,./-]+$`)

// Quote makes text one word of a shell command.
func Quote(text string) string {
	if plain.MatchString(text) {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}

// quoteDirective is Quote for an #SBATCH line, which sbatch reads by its own
// rules: a backslash escapes the next character, within any quotes.
func quoteDirective(text string) string {
	if plain.MatchString(text) {
		return text
	}
	return `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(text) + `"`
}
