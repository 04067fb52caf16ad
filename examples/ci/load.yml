# GitHub Actions: one load run in four shards, merged into one report. Copy it to .github/workflows/.
name: load
on: workflow_dispatch

permissions:
  contents: read

# Two runs at once would share the device and its accounts.
concurrency: load

jobs:
  plan:
    runs-on: self-hosted
    outputs:
      start: ${{ steps.time.outputs.start }}
    steps:
      # Long enough for every shard to get a runner, install and register.
      - id: time
        run: echo "start=$(($(date +%s) + 300))" >> "$GITHUB_OUTPUT"

  shard:
    needs: plan
    # Four runners that can reach the device must be free at the same time.
    runs-on: self-hosted
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        shard: [1, 2, 3, 4]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: npm ci
      - env:
          SHARD: ${{ matrix.shard }}
          START_AT: ${{ needs.plan.outputs.start }}
          SIP_PASSWORD: ${{ secrets.SIP_PASSWORD }}
        run: >-
          exec node_modules/.bin/offhook load basic-call --dut offhook.yaml
          --cps 2000 --ramp-up 30s --duration 10min --hold 2s --seed 1 --workers auto
          --shard "$SHARD/4" --start-at "$START_AT" --out results
      - if: always()
        uses: actions/upload-artifact@v4
        with:
          name: shard-${{ matrix.shard }}
          path: results

  merge:
    needs: shard
    if: ${{ !cancelled() }}
    runs-on: self-hosted
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: npm ci
      - uses: actions/download-artifact@v4
        with:
          pattern: shard-*
          path: shards
      - run: exec node_modules/.bin/offhook merge shards/shard-* --out merged
      - if: always()
        uses: actions/upload-artifact@v4
        with:
          name: merged
          path: merged
