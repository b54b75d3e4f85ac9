package renderer

import "fmt"

func opError(op string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("renderer: %s: %w", op, err)
}

func namedError(op, name string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("renderer: %s %q: %w", op, name, err)
}
