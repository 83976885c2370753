package designsamp_test

import ds "github.com/designsamp/designsamp/designsamp"

// twoBasins has two basins in A, 18 kT apart.
func twoBasins() ds.Model {
	return ds.Model{
		Dim: 2, Particles: []ds.Particle{{Position: []float64{-1, -1}}},
		Design: []ds.Param{{Name: "p", Min: -1, Max: 2}},
		Energy: []ds.Term{ds.External("(7 - y)*(x^2-1)^2 + 18*(y^2-1)^2 + p*y")},
		A:      "x(0) < -0.5", B: "x(0) > 0.5",
		Dynamics: ds.Brownian{KT: 1, Friction: 1, Dt: 0.0005}, TObs: 1,
	}
}

// bottleneck has a barrier of entropy alone.
func bottleneck() ds.Model {
	return ds.Model{
		Dim: 3,
		Particles: []ds.Particle{
			{Position: []float64{-1.7, 1, 1}}, {Position: []float64{1, 1, 1}}, {Position: []float64{1, 1, 1}}, {Position: []float64{1, 1, 1}},
		},
		Design: []ds.Param{{Name: "w", Min: 12, Max: 16}},
		Energy: []ds.Term{ds.Global("exp(2*w*exp(-2*x(0)^2)/11)*q/2 + 5*max(abs(x(0)) - 2, 0)^2; q = y(0)^2 + z(0)^2 + radius(1)^2 + radius(2)^2 + radius(3)^2")},
		A:      "x(0) < -1.3", B: "x(0) > 1.3",
		Dynamics: ds.Brownian{KT: 1, Friction: 1, Dt: 0.001}, TObs: 4,
	}
}

// channels has two routes, and the design shifts the flux between them.
func channels() ds.Model {
	return ds.Model{
		Dim: 2, Particles: []ds.Particle{{Position: []float64{-1, 0}}},
		Design: []ds.Param{{Name: "p", Min: -2, Max: 3}},
		Energy: []ds.Term{ds.External("25*(x^2+y^2-1)^2 + 12*y^2 + p*y^3")},
		A:      "x(0) < -0.8", B: "x(0) > 0.8",
		Dynamics: ds.Brownian{KT: 1, Friction: 1, Dt: 0.0005}, TObs: 1,
	}
}

// detour has a faster route that first leads away from B.
func detour() ds.Model {
	return ds.Model{
		Dim: 2, Particles: []ds.Particle{{Position: []float64{1, 0}}},
		Design: []ds.Param{{Name: "p", Min: 0, Max: 3}},
		Energy: []ds.Term{ds.External("30*(x^2+y^2-1)^2 - 12*exp(-4*((x-1)^2+y^2)) - 12*exp(-4*(x^2+(y-1)^2)) + (7+p)*exp(-10*((x-0.7071)^2+(y-0.7071)^2)) - p*exp(-((x+0.7071)^2+(y+0.7071)^2)/2)")},
		A:      "(x(0)-1)^2+y(0)^2 < 0.16", B: "x(0)^2+(y(0)-1)^2 < 0.16",
		Dynamics: ds.Brownian{KT: 1, Friction: 1, Dt: 0.00025}, TObs: 3,
	}
}

// farBasin starts in the basin of A that does not react.
func farBasin() ds.Model {
	return ds.Model{
		Dim: 1, Particles: []ds.Particle{{Position: []float64{-3}}},
		Design: []ds.Param{{Name: "p", Min: 0, Max: 3}},
		Energy: []ds.Term{ds.External("2*(1+cos(pi*x)) + 20*exp(-((x+2)/0.4)^2) - p*exp(-((x+3)/0.5)^2) + 20*max(abs(x+1)-2.5,0)^2")},
		A:      "x(0) < -0.4", B: "x(0) > 0.4",
		Dynamics: ds.Brownian{KT: 1, Friction: 1, Dt: 0.001}, TObs: 0.4,
	}
}

// hairpin folds slowly, and not rarely.
func hairpin() ds.Model {
	bonds := [][2]int{{0, 1}, {1, 2}, {2, 3}, {3, 4}, {4, 5}}
	return ds.Model{
		Dim: 3,
		Particles: []ds.Particle{
			{Position: []float64{0, 0, 0}}, {Position: []float64{1, 0, 0}}, {Position: []float64{2, 0, 0}},
			{Position: []float64{3, 0, 0}}, {Position: []float64{4, 0, 0}}, {Position: []float64{5, 0, 0}},
		},
		Design: []ds.Param{{Name: "kb", Min: 2, Max: 5}, {Name: "eps", Min: 4, Max: 10}},
		Energy: []ds.Term{
			ds.Bond("100*(r-1)^2", bonds...),
			ds.Angle("kb*(1+cos(theta))", [3]int{0, 1, 2}, [3]int{1, 2, 3}, [3]int{2, 3, 4}, [3]int{3, 4, 5}),
			ds.Pair("(0.9/r)^12").Exclude(bonds...),
			ds.Bond("4*eps*(r^-12 - r^-6)", [2]int{0, 5}),
		},
		A: "dist(0,5) > 3", B: "dist(0,5) < 1.4",
		Dynamics: ds.Langevin{KT: 1, Friction: 1, Dt: 0.005}, TObs: 3,
	}
}

// muellerBrown has an intermediate, and small cores as states.
func muellerBrown() ds.Model {
	return ds.Model{
		Dim: 2, Particles: []ds.Particle{{Position: []float64{-0.558, 1.441}}},
		Design: []ds.Param{{Name: "s", Min: 0.5, Max: 1.5}},
		Energy: []ds.Term{ds.External("s*(-200*exp(-(x-1)^2-10*y^2) - 100*exp(-x^2-10*(y-0.5)^2) - 170*exp(-6.5*(x+0.5)^2+11*(x+0.5)*(y-1.5)-6.5*(y-1.5)^2) + 15*exp(0.7*(x+1)^2+0.6*(x+1)*(y-1)+0.7*(y-1)^2))")},
		A:      "(x(0)+0.558)^2+(y(0)-1.441)^2 < 0.01", B: "(x(0)-0.623)^2+(y(0)-0.028)^2 < 0.01",
		Dynamics: ds.Brownian{KT: 10, Friction: 1, Dt: 2e-5}, TObs: 0.2,
	}
}

// threeHole has two routes, one through an intermediate, and states that read the energy.
func threeHole() ds.Model {
	return ds.Model{
		Dim: 2, Particles: []ds.Particle{{Position: []float64{-1.05, -0.04}}},
		Design: []ds.Param{{Name: "c", Min: 2.5, Max: 3.5}},
		Energy: []ds.Term{ds.External("3*exp(-x^2-(y-1/3)^2) - c*exp(-x^2-(y-5/3)^2) - 5*exp(-(x-1)^2-y^2) - 5*exp(-(x+1)^2-y^2) + 0.2*x^4 + 0.2*(y-1/3)^4")},
		A:      "x(0) < 0 && energy < -3", B: "x(0) > 0 && energy < -3",
		Dynamics: ds.Brownian{KT: 1 / 6.67, Friction: 1, Dt: 0.005}, TObs: 50,
	}
}

func untimed(m ds.Model) ds.Model {
	m.TObs = 0
	return m
}
