package sync

type Mutex struct{}

func (*Mutex) Lock()   {}
func (*Mutex) Unlock() {}

type RWMutex struct{ Mutex }

func (*RWMutex) RLock()   {}
func (*RWMutex) RUnlock() {}

type Once struct{ isDone bool }

func (once *Once) Do(work func()) {
	if !once.isDone {
		once.isDone = true
		work()
	}
}

func OnceValue(work any) any {
	var once Once
	var value any
	return func() any {
		once.Do(func() { value = work() })
		return value
	}
}
