using System.Globalization;
using MathNet.Numerics.LinearAlgebra;
using Ridgeline.Control.Models;
using static System.FormattableString;

namespace Ridgeline.Control.Design;

/// <summary>Samples and rounds a controller, closes the loop around what results, and writes it if that is stable.</summary>
internal sealed class ControllerExport(ControlLoop loop, ExportRequest request)
{
    // The hold then costs at most three degrees of phase at the crossover.
    private const double ProposedAngle = 0.1;

    // A proposed sample time may raise no peak of S by more than this factor.
    private const double ProposedRise = 1.05;
    private const int MostProposals = 9;
    private static readonly double[] RoundFigures = [5, 2, 1];

    private readonly List<string> _notes = [.. loop.Notes];

    private bool IsToSample =>
        loop.Time == TimeDomain.Continuous && (request.Language == ExportLanguage.C || request.SampleTime is not null);

    /// <exception cref="ArgumentException">The request does not fit, or the loop would not be stable.</exception>
    public static ExportedController Run(DesignProblem design, double[] x, ControlLoop loop, ExportRequest request)
    {
        if (!new StabilityReview(design, x, isAnswer: false).IsStable)
            throw new ArgumentException("this design's loop is not stable, so nothing was written.");
        return new ControllerExport(loop, request).Run();
    }

    private static double FastestCrossover(OutputMargins[] margins) =>
        margins.Select(entry => entry.Crossover).Where(double.IsFinite).DefaultIfEmpty(0).Max();

    private static double[]? Limits(IReadOnlyList<double> given, int count) =>
        given.Count switch
        {
            0 => null,
            1 => [.. Enumerable.Repeat(given[0], count)],
            _ when given.Count == count => [.. given],
            _ => throw new ArgumentException(
                $"there are {given.Count} limits, but the controller's outputs number {count}."
            ),
        };

    private static string Cell(double value) =>
        double.IsFinite(value) ? value.ToString("G5", CultureInfo.InvariantCulture) : "infinite";

    private ExportedController Run()
    {
        CheckRequest();
        double ownTime = loop.SampleTime ?? 1;
        OutputMargins[] before =
        [
            .. loop.Plants.SelectMany(plant =>
                new LoopCheck(loop.Controller, plant.Block, loop.Time, ownTime).Margins()
            ),
        ];
        if (!IsToSample && request.Language != ExportLanguage.C)
        {
            var designed = new ControllerSource(
                request.FileName,
                loop,
                DeltaForm.Of(loop.Controller),
                loop.Time,
                loop.SampleTime
            );
            return new ExportedController(Write(designed), _notes, Tabulate(before, after: null));
        }

        double sampleTime = IsToSample ? request.SampleTime ?? Propose(before) : ownTime;
        DeltaForm controller = Prepare(sampleTime);
        OutputMargins[] after = TryClose(controller, sampleTime) ?? throw Destabilized(sampleTime);
        double crossover = FastestCrossover(after) * sampleTime;
        var source = new ControllerSource(
            request.FileName,
            loop,
            controller,
            TimeDomain.Discrete,
            IsToSample ? sampleTime : loop.SampleTime
        )
        {
            Lower = Limits(request.Lower, loop.Outputs.Length),
            Upper = Limits(request.Upper, loop.Outputs.Length),
        };
        if (source is { Lower: { } lower, Upper: { } upper } && lower.Zip(upper).Any(pair => pair.First >= pair.Second))
            throw new ArgumentException("each lower limit must be below its upper one.");
        if (source.HasLimits && controller.States > 0)
            source = source with { Tracking = AntiWindup.Gain(controller, crossover > 0 ? crossover : ProposedAngle) };
        return new ExportedController(Write(source), _notes, Tabulate(before, after));
    }

    private void CheckRequest()
    {
        bool statesSampling = request.SampleTime is not null || request.UsesHold || request.Prewarp is not null;
        if (statesSampling && loop.Time == TimeDomain.Discrete)
            throw new ArgumentException("this controller is discrete already, so it takes no sample time or method.");
        if (statesSampling && !IsToSample)
            throw new ArgumentException("a method of sampling needs --sample-time here.");
        if (request.UsesHold && request.Prewarp is not null)
            throw new ArgumentException("only Tustin's rule can be prewarped.");
        bool statesCode = request.IsFloat || request.Lower.Count > 0 || request.Upper.Count > 0;
        if (statesCode && request.Language != ExportLanguage.C)
            throw new ArgumentException("limits and float are for C only.");
    }

    private ArgumentException Destabilized(double sampleTime) =>
        new(
            IsToSample
                ? Invariant(
                    $"with the sample time {sampleTime} the loop is not stable, so nothing was written. Take a shorter one, or give none to have one proposed."
                )
                : "with its numbers rounded the loop is not stable, so nothing was written."
        );

    private double Propose(OutputMargins[] before)
    {
        double crossover = FastestCrossover(before);
        if (crossover == 0)
            throw new ArgumentException("the loop has no crossover to choose a sample time by. Give --sample-time.");
        double longest = ProposedAngle / crossover;
        int decade = (int)Math.Floor(Math.Log10(longest));
        IEnumerable<double> times = Enumerable
            .Range(0, MostProposals)
            .SelectMany(k =>
                RoundFigures.Select(figure =>
                    double.Parse(Invariant($"{figure}e{decade - k}"), CultureInfo.InvariantCulture)
                )
            );
        foreach (double time in times.Where(time => time <= longest).Take(MostProposals))
        {
            if (
                TryClose(Prepare(time), time) is not { } after
                || before.Zip(after).Any(pair => pair.Second.Sensitivity > ProposedRise * pair.First.Sensitivity)
            )
                continue;
            _notes.Add(
                Invariant(
                    $"The sample time is {time}, which raises no peak of S by more than 5%. --sample-time sets another."
                )
            );
            return time;
        }
        throw new ArgumentException("no usual sample time keeps this loop's margins. Give --sample-time.");
    }

    private DeltaForm Prepare(double sampleTime)
    {
        Block block = DeltaForm.Of(loop.Controller).Balanced().ToBlock();
        if (IsToSample && block.States > 0)
            block = request.UsesHold ? Sampling.Hold(block, sampleTime) : Sampling.Tustin(block, Warped(sampleTime));
        DeltaForm form = DeltaForm.Of(block).Triangular();
        return request.IsFloat ? form.RoundedToFloat() : form;
    }

    // The time that takes the sample time's place in Tustin's rule.
    private double Warped(double sampleTime)
    {
        if (request.Prewarp is not (> 0 and var frequency))
            return sampleTime;
        if (frequency * sampleTime >= Math.PI)
            throw new ArgumentException(
                Invariant($"the prewarping frequency must be below the Nyquist frequency, {Math.PI / sampleTime:G6}.")
            );
        return 2 * Math.Tan(frequency * sampleTime / 2) / frequency;
    }

    // Null if a loop is not stable.
    private OutputMargins[]? TryClose(DeltaForm controller, double sampleTime)
    {
        Matrix<double>[] matrices = [controller.Delta, controller.B, controller.C, controller.D];
        if (!matrices.All(matrix => matrix.Enumerate().All(double.IsFinite)))
            return null;
        LoopCheck[] checks =
        [
            .. loop.Plants.Select(plant => new LoopCheck(
                controller.ToBlock(),
                Held(plant.Block),
                TimeDomain.Discrete,
                sampleTime
            )),
        ];
        return checks.All(check => check.IsStable()) ? [.. checks.SelectMany(check => check.Margins())] : null;

        Block Held(Block plant)
        {
            if (!IsToSample)
                return plant;
            return plant.Ports.Count > 0
                ? new DelayedSampling(plant, sampleTime).Hold()
                : Sampling.Hold(plant, sampleTime);
        }
    }

    private Dictionary<string, string> Write(ControllerSource source) =>
        request.Language switch
        {
            ExportLanguage.Matlab => new() { [".m"] = ScriptWriter.Matlab(source) },
            ExportLanguage.Python => new() { [".py"] = ScriptWriter.Python(source) },
            _ => new CWriter(source, request.IsFloat).Write(),
        };

    private List<string[]> Tabulate(OutputMargins[] before, OutputMargins[]? after)
    {
        List<string[]> rows =
        [
            ["at", "controller", "gain (dB)", "phase (deg)", "delay", "crossover", "peak of S"],
        ];
        IEnumerable<string> places = loop.Plants.SelectMany(plant =>
            loop.Outputs.Select(output => loop.Plants.Count > 1 ? $"{output} in {plant.Name}" : output)
        );
        foreach ((int k, string place) in places.Index())
        {
            rows.Add(Row(place, "as designed", before[k]));
            if (after is not null)
                rows.Add(Row(place, "as written", after[k]));
        }
        return rows;

        static string[] Row(string place, string stage, OutputMargins margins) =>
            [
                Spelling.Shorten(place),
                stage,
                Cell(margins.Gain),
                Cell(margins.Phase),
                Cell(margins.Delay),
                Cell(margins.Crossover),
                Cell(margins.Sensitivity),
            ];
    }
}
