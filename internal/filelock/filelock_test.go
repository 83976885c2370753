package filelock

import (
	"errors"
	"os"
	"path/filepath"
	"testing"
)

func TestOneHolderAtATime(t *testing.T) {
	name := filepath.Join(t.TempDir(), "lock")
	for range 2 {
		lock, err := Try(name)
		if err != nil {
			t.Fatal(err)
		}
		if _, err := Try(name); !errors.Is(err, ErrHeld) {
			t.Errorf("a second holder got %v", err)
		}
		if err := lock.Close(); err != nil {
			t.Fatal(err)
		}
	}
}

func TestCheckLeavesNothing(t *testing.T) {
	dir := t.TempDir()
	if err := Check(dir); err != nil {
		t.Fatal(err)
	}
	if left, err := os.ReadDir(dir); len(left) != 0 || err != nil {
		t.Errorf("the directory holds %v, %v", left, err)
	}
	if err := Check(filepath.Join(dir, "absent")); err == nil {
		t.Error("an absent directory passed")
	}
}
