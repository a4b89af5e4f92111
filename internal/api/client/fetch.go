package client

// What comes with an answer: the model, the proof and the core.

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"satfolio/configs"
	"satfolio/internal/api"
	"satfolio/internal/formula/answer"
	"satfolio/internal/formula/cnf"
	"satfolio/internal/results"
)

// fetchModel believes nothing: the model must satisfy the formula as it was read here.
func (c *Client) fetchModel(ctx context.Context, job *api.Job, formula *cnf.Formula) error {
	var said answer.Parser[cnf.User]
	err := c.download(ctx, job.ID, api.Solution, func(solution io.Reader) error {
		said = answer.Parser[cnf.User]{Variables: formula.Variables}
		_, err := io.Copy(&said, solution)
		return err
	})
	if err != nil {
		return err
	}
	if said.EndLine(); said.Verdict != answer.Satisfiable {
		said.Garbage = errors.New("its solution does not say SATISFIABLE")
	}
	job.Model = formula.Numbering.CleanModel(said.Model)
	if err := cmp.Or(said.Garbage, formula.Check(job.Model)); err != nil {
		return fmt.Errorf("the server %s says SAT, but %w", c.server, err)
	}
	job.Verify(results.ByModel, "")
	return nil
}

// fetchFiles takes each file whole before the caller gets any of it, since a pipe cannot begin again.
func (c *Client) fetchFiles(ctx context.Context, job *api.Job, settings *configs.Settings, files *downloads) (err error) {
	var proof, core cnf.File[cnf.User]
	if settings.Proof && job.Proof != "" {
		proof, err = c.fetchFile(ctx, job.ID, api.Proof, files)
	}
	if settings.UnsatCore && job.Core != "" && err == nil {
		core, err = c.fetchFile(ctx, job.ID, api.Core, files)
	}
	job.SetUserFiles(proof, core)
	return err
}

func (c *Client) fetchFile(ctx context.Context, id, part string, files *downloads) (cnf.File[cnf.User], error) {
	file, err := files.create()
	if err == nil {
		err = c.download(ctx, id, part, func(content io.Reader) error {
			if err := file.Truncate(0); err != nil {
				return err
			}
			_, err := io.Copy(io.NewOffsetWriter(file, 0), content)
			return err
		})
	}
	if err != nil {
		return "", fmt.Errorf("fetching the %s: %w", part, err)
	}
	return cnf.File[cnf.User](fmt.Sprint("/proc/self/fd/", file.Fd())), nil
}

// downloads are temporary files without a name, so that a call that is killed leaves none.
type downloads []*os.File

func (d *downloads) create() (*os.File, error) {
	file, err := os.CreateTemp("", "satfolio-download-")
	if err != nil {
		return nil, err
	}
	*d = append(*d, file)
	return file, os.Remove(file.Name())
}

func (d *downloads) close() {
	for _, file := range *d {
		file.Close()
	}
}
