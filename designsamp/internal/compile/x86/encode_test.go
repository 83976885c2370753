package x86

import (
	"encoding/hex"
	"testing"

	"github.com/designsamp/designsamp/designsamp/internal/compile/ir"
)

// The bytes are the GNU assembler's, for the instruction above each. It clears a W bit that
// the processor ignores, so the AVX2 cases are those where the bit counts or we clear it too.
func TestEncodings(t *testing.T) {
	reg := func(n int) location { return location{index: n} }
	row := func(stream, n int) location { return location{true, stream, n} }
	for _, c := range []struct {
		wide bool
		step step
		want string
	}{
		// vaddpd zmm1, zmm2, zmm3
		{true, step{op: ir.Add, dst: reg(1), a: reg(2), c: reg(3)}, "62f1ed4858cb"},
		// vdivpd zmm31, zmm16, zmm25
		{true, step{op: ir.Div, dst: reg(31), a: reg(16), c: reg(25)}, "6201fd405ef9"},
		// vmovupd zmm9, [rdx+8064]
		{true, step{op: ir.Copy, dst: reg(9), c: row(1, 63)}, "6271fd48104a7e"},
		// vmovupd zmm9, [rdx+8192]
		{true, step{op: ir.Copy, dst: reg(9), c: row(1, 64)}, "6271fd48108a00200000"},
		// vmovupd [r13+128], zmm17
		{true, step{op: ir.Store, dst: row(ScratchStream, 1), a: reg(17)}, "62c1fd48114d02"},
		// vcvtps2pd zmm2, [r12+192]
		{true, step{op: ir.Noise, dst: reg(2), c: row(NoiseStream, 3)}, "62d17c485a542406"},
		// vsqrtpd zmm1, zmm8
		{true, step{op: ir.Sqrt, dst: reg(1), c: reg(8)}, "62d1fd4851c8"},
		// vrndscalepd zmm1, zmm2, 9
		{true, step{op: ir.Floor, dst: reg(1), c: reg(2)}, "62f3fd4809ca09"},
		// vpsllq zmm20, zmm2, 52
		{true, step{op: ir.ShiftLeft, dst: reg(20), c: reg(2), imm: 52}, "62f1dd4073f234"},
		// vpsrlq zmm1, zmm2, 52
		{true, step{op: ir.ShiftRight, dst: reg(1), c: reg(2), imm: 52}, "62f1f54873d234"},
		// vfmsub213pd zmm1, zmm2, zmm3
		{true, step{op: ir.MulSub, dst: reg(1), a: reg(2), c: reg(3), imm: form213}, "62f2ed48aacb"},
		// vcmplt_oqpd k1, zmm2, zmm3; vpmovm2q zmm1, k1
		{true, step{op: ir.Less, dst: reg(1), a: reg(2), c: reg(3)}, "62f1ed48c2cb1162f2fe4838c9"},
		// vpmovq2m k1, zmm2; vblendmpd zmm1{k1}, zmm3, zmm4
		{true, step{op: ir.Select, dst: reg(1), a: reg(2), b: reg(3), c: reg(4)}, "62f2fe4839ca62f2e54965cc"},
		// vfmadd231pd ymm9, ymm2, ymm15
		{false, step{op: ir.MulAdd, dst: reg(9), a: reg(2), c: reg(15), imm: form231}, "c442edb8cf"},
		// vfnmadd132pd ymm1, ymm12, [r8+128]
		{false, step{op: ir.NegMulAdd, dst: reg(1), a: reg(12), c: row(4, 1), imm: form132}, "c4c29d9c8880000000"},
		// vcvtps2pd ymm2, [r12+64]
		{false, step{op: ir.Noise, dst: reg(2), c: row(NoiseStream, 1)}, "c4c17c5a542440"},
		// vblendvpd ymm1, ymm3, ymm4, ymm10
		{false, step{op: ir.Select, dst: reg(1), a: reg(10), b: reg(3), c: reg(4)}, "c4e3654bcca0"},
	} {
		g := generator{assembler: assembler{wide: c.wide}, lanes: 16, interleave: 1}
		g.step(c.step, 0)
		if got := hex.EncodeToString(g.code); got != c.want {
			t.Errorf("%+v: got %s, want %s", c.step, got, c.want)
		}
	}
}
