using System.Diagnostics;
using Ridgeline.Hosting;
using Ridgeline.Optimization;
using Ridgeline.Optimization.Runs;

namespace Ridgeline.Cli.Text;

/// <summary>One line on a terminal, rewritten a few times a second. The solver's threads only note their numbers here.</summary>
internal sealed class ProgressLine : IProgress<Iterate>, IDisposable
{
    private readonly Lock _gate = new();
    private readonly StatusLine _line;
    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private readonly int _starts;
    private Iterate _latest;
    private Evaluation? _best;
    private ScenarioRound? _round;

    public ProgressLine(int starts)
    {
        _starts = starts;
        _line = new StatusLine(() => Describe());
    }

    public bool IsMaximized { get; init; }

    public void Report(Iterate value)
    {
        lock (_gate)
        {
            if (value.Start >= _latest.Start)
                _latest = value;
            if (value.IsAuxiliary)
                return;
            if (_best is not { } best || value.Evaluation.IsBetterThan(best))
                _best = value.Evaluation;
        }
    }

    /// <summary>Notes a design's two values. The next descent has more scenarios, so its best begins afresh.</summary>
    public void Report(ScenarioRound round)
    {
        lock (_gate)
        {
            _round = round;
            _best = null;
        }
    }

    public void Dispose() => _line.Dispose();

    private string Describe()
    {
        lock (_gate)
        {
            string start = _starts > 1 ? $"start {_latest.Start + 1}/{_starts}  " : "";
            return $"{_clock.Elapsed.TotalSeconds:F1} s  {start}iteration {_latest.Iteration}  {DescribeValues()}";
        }
    }

    private string DescribeValues() =>
        _round is { } round
            ? $"{Describe(_best ?? round.OnScenarios, "best")} on {round.Scenarios} scenarios; {Describe(round.AtWorst, "last")} at its worst"
            : Describe(_best, "best");

    private string Describe(Evaluation? evaluation, string which) =>
        evaluation switch
        {
            { IsUsable: true } usable => $"{which} {DescribedPoint.AsWritten(usable.Objective, IsMaximized):G8}",
            { IsFinite: true } finite => $"least violation {finite.Violation:G3}",
            _ => "no finite point yet",
        };
}
