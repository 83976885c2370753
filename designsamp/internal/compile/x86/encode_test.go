package x86

import (
	"encoding/hex"
	"testing"

	"github.com/designsamp/designsamp/designsamp/internal/compile/ir"
	"github.com/designsamp/designsamp/designsamp/internal/compile/regalloc"
)

// The bytes are the GNU assembler's, for the instruction above each. It clears a W bit that
// the processor ignores, so the AVX2 cases are those where the bit counts or we clear it too.
func TestEncodings(t *testing.T) {
	reg := func(n int) regalloc.Location { return regalloc.Location{Index: n} }
	row := func(stream, n int) regalloc.Location {
		return regalloc.Location{Memory: true, Stream: stream, Index: n}
	}
	for _, c := range []struct {
		wide bool
		step regalloc.Step
		want string
	}{
		// vaddpd zmm1, zmm2, zmm3
		{true, regalloc.Step{Op: ir.Add, Dst: reg(1), A: reg(2), C: reg(3)}, "62f1ed4858cb"},
		// vdivpd zmm31, zmm16, zmm25
		{true, regalloc.Step{Op: ir.Div, Dst: reg(31), A: reg(16), C: reg(25)}, "6201fd405ef9"},
		// vmovupd zmm9, [rdx+8064]
		{true, regalloc.Step{Op: ir.Copy, Dst: reg(9), C: row(1, 63)}, "6271fd48104a7e"},
		// vmovupd zmm9, [rdx+8192]
		{true, regalloc.Step{Op: ir.Copy, Dst: reg(9), C: row(1, 64)}, "6271fd48108a00200000"},
		// vmovupd [r13+128], zmm17
		{true, regalloc.Step{Op: ir.Store, Dst: row(regalloc.ScratchStream, 1), A: reg(17)}, "62c1fd48114d02"},
		// vcvtps2pd zmm2, [r12+192]
		{true, regalloc.Step{Op: ir.Noise, Dst: reg(2), C: row(regalloc.NoiseStream, 3)}, "62d17c485a542406"},
		// vsqrtpd zmm1, zmm8
		{true, regalloc.Step{Op: ir.Sqrt, Dst: reg(1), C: reg(8)}, "62d1fd4851c8"},
		// vrndscalepd zmm1, zmm2, 9
		{true, regalloc.Step{Op: ir.Floor, Dst: reg(1), C: reg(2)}, "62f3fd4809ca09"},
		// vpsllq zmm20, zmm2, 52
		{true, regalloc.Step{Op: ir.ShiftLeft, Dst: reg(20), C: reg(2), Imm: 52}, "62f1dd4073f234"},
		// vpsrlq zmm1, zmm2, 52
		{true, regalloc.Step{Op: ir.ShiftRight, Dst: reg(1), C: reg(2), Imm: 52}, "62f1f54873d234"},
		// vfmsub213pd zmm1, zmm2, zmm3
		{true, regalloc.Step{Op: ir.MulSub, Dst: reg(1), A: reg(2), C: reg(3), Imm: regalloc.Form213}, "62f2ed48aacb"},
		// vcmplt_oqpd k1, zmm2, zmm3; vpmovm2q zmm1, k1
		{true, regalloc.Step{Op: ir.Less, Dst: reg(1), A: reg(2), C: reg(3)}, "62f1ed48c2cb1162f2fe4838c9"},
		// vpmovq2m k1, zmm2; vblendmpd zmm1{k1}, zmm3, zmm4
		{true, regalloc.Step{Op: ir.Select, Dst: reg(1), A: reg(2), B: reg(3), C: reg(4)}, "62f2fe4839ca62f2e54965cc"},
		// vbroadcastsd zmm17, [rcx+24]
		{true, regalloc.Step{Op: ir.Word, Dst: reg(17), Imm: 3}, "62e2fd48194903"},
		// mov r15, [rcx+8]; vmovupd zmm2, [rbx+r15+256]
		{true, regalloc.Step{Op: ir.Fetch, Dst: reg(2), C: row(2, 2), Imm: 1<<32 | 2}, "4c8b790862b1fd4810543b04"},
		// mov r15, [rdi+88]; vxorpd zmm1, zmm1, zmm1; kxnorw k1, k0, k0; vgatherqpd zmm1{k1}, [r15+zmm25+16]
		{true, regalloc.Step{Op: ir.Lookup, Dst: reg(1), A: reg(25), Imm: 2}, "4c8b7f5862f1f54857c9c5fc46c86292fd41934c0f02"},
		// vfmadd231pd ymm9, ymm2, ymm15
		{false, regalloc.Step{Op: ir.MulAdd, Dst: reg(9), A: reg(2), C: reg(15), Imm: regalloc.Form231}, "c442edb8cf"},
		// vfnmadd132pd ymm1, ymm12, [r8+128]
		{false, regalloc.Step{Op: ir.NegMulAdd, Dst: reg(1), A: reg(12), C: row(4, 1), Imm: regalloc.Form132}, "c4c29d9c8880000000"},
		// vcvtps2pd ymm2, [r12+64]
		{false, regalloc.Step{Op: ir.Noise, Dst: reg(2), C: row(regalloc.NoiseStream, 1)}, "c4c17c5a542440"},
		// vblendvpd ymm1, ymm3, ymm4, ymm10
		{false, regalloc.Step{Op: ir.Select, Dst: reg(1), A: reg(10), B: reg(3), C: reg(4)}, "c4e3654bcca0"},
	} {
		g := generator{assembler: assembler{wide: c.wide}, lanes: 16, interleave: 1}
		g.step(c.step, 0)
		if got := hex.EncodeToString(g.code); got != c.want {
			t.Errorf("%+v: got %s, want %s", c.step, got, c.want)
		}
	}
}
