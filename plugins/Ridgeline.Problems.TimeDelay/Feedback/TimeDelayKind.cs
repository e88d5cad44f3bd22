using System.ComponentModel;
using MathNet.Numerics.LinearAlgebra;
using Ridgeline.Control;
using Ridgeline.Control.Design;
using Ridgeline.Control.Files;

namespace Ridgeline.Problems.TimeDelay;

/// <summary>Reads problem files of the kind "time-delay".</summary>
/// <param name="context">The user's choice of linear algebra.</param>
[ProblemKind("time-delay", "the spectral abscissa of a plant with state and input delays, over output feedback")]
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class TimeDelayKind(PluginContext? context = null) : IProblemKind
{
    private const int MaxTerms = 1000;
    private const int AnySize = -1;

    // The usual names for delayed derivatives, and for a feedthrough, which a delayed input turns into one.
    private static readonly string[] NeutralKeys = ["neutral", "H", "E", "D", "derivative"];

    /// <inheritdoc/>
    public IProblem Read(InputNode file)
    {
        RefuseNeutral(file).AllowKeys("kind", "name", "A", "B", "C", "controller", "accuracy");
        List<DelayTerm> a = ReadTerms(file.Required("A"), matrix =>
            (Math.Max(1, matrix.RowCount), Math.Max(1, matrix.RowCount))
        );
        int n = a[0].Matrix.RowCount;
        string linearAlgebra = context?.LinearAlgebra ?? "auto";
        double accuracy = file.Optional("accuracy")?.AsPositive() ?? DesignProblem.DefaultAccuracy;
        if ((file.Optional("B") ?? file.Optional("C") ?? file.Optional("controller")) is null)
            return file.Blame(() => DelayAnalysis.AsProblem(a, linearAlgebra));

        List<DelayTerm> b = ReadTerms(file.Required("B"), _ => (n, AnySize));
        List<DelayTerm> c = ReadMeasurements(file.Required("C"), n);
        if (b.Count * c.Count > MaxTerms)
            throw file.Required("C").Error($"with B, this gives more than the limit of {MaxTerms} terms.");
        ControllerStructure structure = ControllerReader
            .Read(file.Optional("controller"), b[0].Matrix.ColumnCount, c[0].Matrix.RowCount, TimeDomain.Continuous)
            .Structure;
        return file.Blame(() =>
            new TimeDelayProblem(a, b, c.ToArray(), structure, linearAlgebra) { Accuracy = accuracy }
        );
    }

    private static List<DelayTerm> ReadMeasurements(InputNode node, int states)
    {
        bool hasTerms = node.Items.Any(item =>
            item.IsObject && (item.Optional("delay") ?? item.Optional("matrix")) is not null
        );
        if (hasTerms)
            return ReadTerms(node, _ => (AnySize, states));
        return
        [
            new DelayTerm(
                0,
                SourceMatrix.Read(node).Shaped(AnySize, states, $"one for each of the {states} states of A")
            ),
        ];
    }

    private static InputNode RefuseNeutral(InputNode node) =>
        node.Members.FirstOrDefault(member => Spelling.Match(member.Key!, NeutralKeys) is not null) is { } neutral
            ? throw neutral.Error(
                "neutral systems, with delayed derivatives or a delayed feedthrough, are not supported in this kind, whose systems are retarded. Write a problem of the kind \"diagram\"."
            )
            : node;

    private static List<DelayTerm> ReadTerms(InputNode list, Func<Matrix<double>, (int Rows, int Columns)> sizeOfFirst)
    {
        if (list.Items.Count > MaxTerms)
            throw list.Error($"there are more than the limit of {MaxTerms} terms.");
        List<DelayTerm> terms = [];
        foreach (InputNode node in list.Items)
        {
            InputNode delay = RefuseNeutral(node).AllowKeys("delay", "matrix").Required("delay");
            if (delay.AsNumber() < 0)
                throw delay.Error(
                    "a negative delay makes the system advanced, not retarded; delays must be at least 0."
                );
            SourceMatrix matrix = SourceMatrix.Read(node.Required("matrix"));
            (int rows, int columns) = terms is [{ Matrix: var first }, ..]
                ? (first.RowCount, first.ColumnCount)
                : sizeOfFirst(matrix.Values);
            terms.Add(
                new DelayTerm(
                    delay.AsNumber(),
                    matrix.Shaped(rows, columns, "to fit the states, and one size for all delays")
                )
            );
        }
        return terms;
    }
}
