package renderer

// Record is BeginFrame's work for the history.
func (r *Renderer) Record(f Frame) { r.history.record(f.Budgets(), r.totals()) }
