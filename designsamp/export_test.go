package designsamp

// EngineOf lets the benchmarks, which import the ready models, reach an engine.
var EngineOf = Model.compile

// Configure lets the controls put a run together with a part left out.
var Configure = configure
