using Ridgeline.Hosting;
using Ridgeline.Optimization;

namespace Ridgeline.Reports;

/// <summary>One solve as a page that works offline: its summary, the problem's own figures, and its convergence.</summary>
internal static class SolvePage
{
    private const int MostIteratesShown = 2000;

    /// <summary>Writes the page. The solve must have kept its history.</summary>
    /// <exception cref="InputException">The file cannot be written.</exception>
    public static void Write(string path, string title, string summary, IProblem problem, SolveResult result)
    {
        var page = new Page(title);
        page.Verbatim(summary);

        if (problem is IHasFigures artist)
        {
            page.Heading("Before and after");
            foreach (Figure figure in artist.Draw(result.FirstStart, result.X))
                page.Image(figure.Title, SvgPlot.Draw(figure));
        }
        page.Heading("Convergence of the best start");
        foreach (Figure figure in Convergence(result.History))
            page.Image(figure.Title, SvgPlot.Draw(figure));
        AtomicFile.Write(path, page.ToString());
    }

    private static IEnumerable<Figure> Convergence(IReadOnlyList<Iterate> history)
    {
        Iterate[] own = [.. history.Where(iterate => !iterate.IsAuxiliary && iterate.Evaluation.IsFinite)];
        int stride = own.Length / MostIteratesShown + 1;
        Iterate[] shown = [.. own.Where((_, i) => i % stride == 0 || i == own.Length - 1)];
        CurvePoint[] values =
        [
            .. shown.Select(iterate => new CurvePoint(iterate.Iteration, iterate.Evaluation.Objective)),
        ];
        Curve[] objective = [new("iterates", values)];
        yield return new Figure("Objective", new("iteration"), SvgPlot.AxisFor("objective", objective), objective);

        CurvePoint[] violations =
        [
            .. shown
                .Where(iterate => iterate.Evaluation.Violation > 0)
                .Select(iterate => new CurvePoint(iterate.Iteration, iterate.Evaluation.Violation)),
        ];
        if (violations.Length > 0)
            yield return new Figure(
                "Violation",
                new("iteration"),
                new("total violation", IsLogarithmic: true),
                [new("iterates that violate a constraint", violations, CurveStyle.Markers)]
            );
    }
}
