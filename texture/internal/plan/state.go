package plan

// Cause is why a texture has no image, or not its finest level.
type Cause uint8

// The causes.
const (
	NoCause  Cause = iota
	Turn           // it waits in a queue
	Working        // its work is under way
	Budget         // there are not the bytes
	Retry          // it waits after a failure
	Broken         // its finer levels cannot be read
	Capped         // by the cap on all sizes
	Unneeded       // it is not drawn any larger
)

// State is what the plan knows of a texture.
type State struct {
	Pending, Rejected bool
	// Lacks says that it has something still to load, and Renews that this is
	// in place of all that it has.
	Lacks, Renews bool
	// Active says that it has work under way, and Unsure that its image is from
	// a submission that has not ended.
	Active, Unsure bool
	Cause          Cause
}

// State describes a texture.
func (p *Plan) State(index uint32) State {
	e := p.entries.Peek(index)
	if e == nil || e.work.Value == nil {
		return State{}
	}
	return State{e.isPending(), e.finest == None, e.lacks(), e.renews, e.active, e.unsure, p.cause(e)}
}

func (p *Plan) cause(e *entry) Cause {
	switch {
	case e.active:
		return Working
	case e.lacks() && e.pause.kind == retrying && !e.want.Urgent:
		return Retry
	case e.lacks() && (p.isStarved(e) || e.pause.kind == hesitating):
		return Budget
	case e.lacks():
		return Turn
	case !e.isResident() || e.held == 0:
		return NoCause
	case e.stale || e.held <= e.finest:
		return Broken
	case e.held > e.need:
		return Budget
	case e.held <= e.chain.within(p.maxSide):
		return Capped
	}
	return Unneeded
}

// FullSize returns a texture's bytes with all its levels, or zero if that is not known.
func (p *Plan) FullSize(index uint32) uint64 {
	if chain := p.entry(index).source(); chain != nil {
		return chain.size(0)
	}
	return 0
}

// CanBeWhole reports whether a resident texture would fit with all its levels.
func (p *Plan) CanBeWhole(index uint32) bool {
	e := p.entry(index)
	return p.fitsAtAll(e, e.size(0)+e.size(e.chain.last()))
}
