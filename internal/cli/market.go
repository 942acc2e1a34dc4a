package cli

import (
	"cmp"
	"fmt"
	"net/url"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"saldo/internal/api"
	"saldo/internal/calendar"
	"saldo/internal/clearing"
	"saldo/internal/client"
	"saldo/internal/intake"
)

func marketCommand() *cobra.Command {
	return group("market", "Add markets and their master data",
		remote("add DIR", "Add a market from market.yaml and its master tables, or a new version of it", "saldo market add october/", addMarket),
		remote("list", "List the markets", "saldo market list", func(c *call) error {
			markets, err := client.All[clearing.Market](c.ctx, c.client, api.Prefix+"/markets", 0)
			if err != nil {
				return err
			}
			return show(c, markets, func() {
				var rows [][]string
				for _, m := range markets {
					rows = append(rows, []string{m.Market, m.Rulebook, fmt.Sprint(m.Version.Version), fmt.Sprint(m.Groups), fmt.Sprint(m.Series)})
				}
				c.table("There is no market: `saldo market add DIR` adds one.", rows, "MARKET", "RULEBOOK", "VERSION", "GROUPS", "SERIES")
			})
		}),
	)
}

func addMarket(c *call) error {
	files, closeAll, err := intake.Folder(c.args[0])
	if err != nil {
		return err
	}
	defer closeAll()
	// The folder may hold a whole month. Only its master data is sent.
	if _, _, err := intake.ReadDefinition(files); err != nil {
		return err
	}
	added, err := client.Upload[clearing.AddedMarket](c.ctx, c.client, api.Prefix+"/markets", intake.MasterFiles(files), func(int) {})
	if err != nil {
		return err
	}
	return show(c, added, func() {
		state := "is unchanged at"
		if added.Changed {
			state = "is now at"
		}
		c.line("Market %s %s version %d: %s, %d groups, %d series.", added.Market.Market, state, added.Version.Version, added.Rulebook, added.Groups, added.Series)
		for _, note := range added.Notes {
			c.line("%s", note)
		}
		c.line("Each new month opens by itself. Open this one or an earlier one with: saldo cycle open %s MONTH", added.Market.Market)
	})
}

func calendarCommand() *cobra.Command {
	var from string
	var months int
	var asICS bool
	cmd := remote("calendar MARKET [MONTH]", "Show a market's deadlines, as a table or for a calendar program", "saldo calendar at-power --ics > deadlines.ics", func(c *call) error {
		query := url.Values{}
		if len(c.args) == 2 {
			from, months = c.args[1], cmp.Or(months, 1)
		}
		if from != "" {
			query.Set("from", from)
		}
		if months != 0 {
			query.Set("months", fmt.Sprint(months))
		}
		entries, err := client.All[calendar.Entry](c.ctx, c.client, api.Prefix+"/markets/"+url.PathEscape(c.args[0])+"/calendar?"+query.Encode(), 0)
		if err != nil {
			return err
		}
		if asICS {
			return calendar.WriteICS(c.out, entries, time.Now())
		}
		return show(c, entries, func() { c.printCalendar(entries) })
	})
	cmd.Flags().StringVar(&from, "from", "", "the first delivery month (default: 16 months ago)")
	cmd.Flags().IntVar(&months, "months", 0, "how many months (default: 29, or the one that is named)")
	cmd.Flags().BoolVar(&asICS, "ics", false, "print an iCalendar file")
	return cmd
}

func (c *call) printCalendar(entries []calendar.Entry) {
	var rows [][]string
	for _, entry := range entries {
		if len(rows) == 0 || rows[len(rows)-1][0] != entry.Month.String() {
			rows = append(rows, append([]string{entry.Month.String()}, slices.Repeat([]string{"-"}, len(calendar.Deadlines))...))
		}
		rows[len(rows)-1][1+slices.Index(calendar.Deadlines, entry.Deadline)] = entry.Day.String()
	}
	c.table("The market has no rulebook for these months.", rows, "MONTH", "DATA", "CLOSE", "APPROVAL", "WINDOW END", "SECOND CLOSE", "CUT-OFF")
}
