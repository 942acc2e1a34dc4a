package main

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"strings"
	"time"

	"saldo/internal/datadir"
	"saldo/internal/series"
)

// months stores and publishes 17 months, and then times the two questions that people ask most.
func (b *bench) months() error {
	const count = 17
	input := b.path("input")
	if err := b.generate(input, month, b.groups, "--layout", "wide"); err != nil {
		return err
	}
	first, err := series.ParseMonth(month)
	if err != nil {
		return err
	}
	return b.withStack(input, nil, func(s *stack) error {
		var boards, explanations []string
		for n := range count {
			m := first.Add(n).String()
			if err := errors.Join(os.RemoveAll(input), b.generate(input, m, b.groups, "--layout", "wide", "--no-master")); err != nil {
				return err
			}
			if _, _, err := s.clear(m, input); err != nil {
				return err
			}
			if _, err := s.ask("cycle", "approve", market, m); err != nil {
				return err
			}
			boards = append(boards, "/")
			explanations = append(explanations, fmt.Sprintf("/api/v1/markets/%s/cycles/%s/explanation?group=%s&at=%[2]s-15T11:15:00Z", market, m, b.want[n%len(b.want)][0]))
		}
		stored, err := s.databaseBytes()
		b.note("17 months stored", fmt.Sprintf("%d MB", stored/1e6))
		return errors.Join(err, s.latency("the board", boards), s.latency("an interval's explanation, each month's first", explanations))
	})
}

func (s *stack) latency(what string, paths []string) error {
	running, err := datadir.Dir(s.data).Running()
	if err != nil {
		return err
	}
	token, err := os.ReadFile(datadir.Dir(s.data).Token())
	if err != nil {
		return err
	}
	var slowest time.Duration
	u, err := median(len(paths), func() (usage, error) {
		took, err := s.get(running.URL+paths[0], strings.TrimSpace(string(token)))
		paths, slowest = paths[1:], max(slowest, took)
		return usage{wall: took}, err
	})
	if err == nil {
		s.judge(what, fmt.Sprintf("median %d ms, slowest %d ms", u.wall.Milliseconds(), slowest.Milliseconds()), "within 200 ms", slowest <= 200*time.Millisecond)
	}
	return err
}

func (s *stack) get(url, token string) (time.Duration, error) {
	request, err := http.NewRequestWithContext(s.ctx, http.MethodGet, url, nil)
	if err != nil {
		return 0, err
	}
	request.Header.Set("Authorization", "Bearer "+token)
	began := time.Now()
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return 0, err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err == nil && (response.StatusCode != http.StatusOK || response.Request.URL.String() != url) {
		err = fmt.Errorf("%s: %s: %.200s", url, response.Status, body)
	}
	return time.Since(began), err
}

// tenfold settles ten times the market from a folder, and then on two worker processes.
// Its volumes come in a file for each sender, because one file would pass the 5 GiB of a delivery.
func (b *bench) tenfold() error {
	input := b.path("input")
	if err := b.generate(input, month, 10*b.groups); err != nil {
		return err
	}
	u, err := b.settle("input", "other-results")
	if err != nil {
		return err
	}
	r := ratio(u.wall, b.settleTime)
	b.judge("ten times the size, saldo settle", fmt.Sprintf("%s: %.1f× the time", u, r), "at most 11×", r <= 11)
	return b.withStack(input, []string{"--no-worker"}, func(s *stack) error {
		var workers [2]*process
		for i := range workers {
			if workers[i], err = b.start("worker", "--data", s.data); err != nil {
				return err
			}
			defer workers[i].stop()
		}
		deliver, total, err := s.clear(month, input)
		if err != nil {
			return err
		}
		measured := fmt.Sprintf("%s (deliver %s)", seconds(total), seconds(deliver))
		if b.systemTime == 0 {
			b.note("ten times the size, running system", measured)
		} else {
			r := ratio(total, b.systemTime)
			b.judge("ten times the size, running system", fmt.Sprintf("%s: %.1f× the time", measured, r), "at most 11×", r <= 11)
		}
		for i, worker := range workers {
			peak := worker.stop().peakMiB
			parts := strings.Count(worker.log.String(), "balanced a part")
			b.judge(fmt.Sprintf("  worker %d", i+1), fmt.Sprintf("%d MiB, balanced %d parts", peak, parts), "under 1 GiB, a share of the parts", peak < 1024 && parts > 0)
		}
		return s.check("other-results")
	})
}
