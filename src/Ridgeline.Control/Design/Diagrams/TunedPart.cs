using System.Text.Json.Nodes;
using MathNet.Numerics.LinearAlgebra;
using Ridgeline.Control.Files;
using Ridgeline.Control.Models;
using Ridgeline.Numerics;

namespace Ridgeline.Control.Design;

/// <summary>What a tuned name stands for.</summary>
internal enum PartForm
{
    Number,
    Matrix,
    System,
}

/// <summary>A tuned name of a diagram. A number or a matrix is a controller of order zero.</summary>
/// <param name="Name">The name.</param>
/// <param name="Form">What it stands for.</param>
/// <param name="Space">Its size and structure.</param>
internal sealed record TunedPart(string Name, PartForm Form, ControllerSpace Space)
{
    /// <summary>The place of its first variable among the design's.</summary>
    public int First { get; init; }

    /// <summary>The user's start for its variables, if there is one.</summary>
    public double[]? Start { get; init; }

    /// <summary>The poles and the roll-off that were built in, for the sake of weights.</summary>
    public InternalModel Held { get; init; } = InternalModel.None;

    public int Count => Space.Variables.Count;

    public Range Place => First..(First + Count);

    /// <summary>The same parts, with their variables one after another.</summary>
    public static TunedPart[] LayOut(IEnumerable<TunedPart> parts)
    {
        List<TunedPart> placed = [];
        foreach (TunedPart part in parts)
            placed.Add(part with { First = placed.Sum(earlier => earlier.Count) });
        return [.. placed];
    }

    /// <summary>The part with a model built in.</summary>
    /// <exception cref="ArgumentException">That contradicts its structure.</exception>
    public TunedPart Holding(InternalModel model)
    {
        ControllerStructure structure = Space.Structure;
        foreach ((int row, int column, double value) in model.HeldEntries(Space))
        {
            bool isOfState = row >= Space.Controls;
            bool isFromState = column >= Space.Measurements;
            GainBlock block = (isOfState, isFromState) switch
            {
                (false, false) => GainBlock.D,
                (false, true) => GainBlock.C,
                (true, false) => GainBlock.B,
                (true, true) => GainBlock.A,
            };
            structure = structure.Fix(
                block,
                isOfState ? row - Space.Controls : row,
                isFromState ? column - Space.Measurements : column,
                value
            );
        }
        return this with { Space = new(structure, Space.Controls, Space.Measurements, Space.Time), Held = model };
    }

    /// <summary>The part as an expression of the design's variables.</summary>
    public Transfer ToTransfer()
    {
        int outputs = Space.Controls;
        int inputs = Space.Measurements;
        int rows = outputs + Space.Order;
        Scalar[] entries = [.. Space.Theta.Offset.ToArray().Select(offset => (Scalar)offset)];
        foreach ((int entry, int variable, double factor) in Space.Theta.Entries)
        {
            Gain gain = Space.Variables[variable];
            entries[entry] += factor * Scalar.Parameter(First + variable, gain.Lower, gain.Upper);
        }

        ScalarMatrix d = Part(0, outputs, 0, inputs);
        if (Space.Order == 0)
            return new StaticGain(d);
        ScalarMatrix a = Part(outputs, Space.Order, inputs, Space.Order);
        return new MatrixSystem(a, Part(outputs, Space.Order, 0, inputs), Part(0, outputs, inputs, Space.Order), d);

        // Theta = [D C; B A] is stored column after column.
        ScalarMatrix Part(int top, int height, int left, int width) =>
            ScalarMatrix.Of(height, width, (i, j) => entries[(left + j) * rows + top + i]);
    }

    public string NameOf(Gain gain) =>
        Form switch
        {
            PartForm.Number => Name,
            PartForm.Matrix => $"{Name}[{gain.Row + 1}, {gain.Column + 1}]",
            _ => $"{Name}.{gain}",
        };

    public StateSpace ValueAt(ReadOnlySpan<double> x) => Space.Controller(x[Place]);

    public JsonNode ToJson(ReadOnlySpan<double> x)
    {
        StateSpace value = ValueAt(x);
        return Form switch
        {
            PartForm.Number => value.D[0, 0],
            PartForm.Matrix => ControllerFile.ToJson(value.D),
            _ => new JsonObject(
                MatricesOf(value)
                    .Select(entry => KeyValuePair.Create(entry.Name, (JsonNode?)ControllerFile.ToJson(entry.Values)))
            ),
        };
    }

    public IEnumerable<string> Display(ReadOnlySpan<double> x)
    {
        StateSpace value = ValueAt(x);
        if (Form == PartForm.Number)
            return [FormattableString.Invariant($"  {Name} = {value.D[0, 0]}")];
        if (Space.Order == 0)
            return ControllerText.Format(Name, value.D);
        return MatricesOf(value).SelectMany(entry => ControllerText.Format($"{Name}.{entry.Name}", entry.Values));
    }

    /// <summary>Its variables as functions of those that <paramref name="toVariables"/> maps to the design's.</summary>
    public AffineMap Within(AffineMap toVariables)
    {
        SparseEntry[] picks = [.. Enumerable.Range(0, Count).Select(k => new SparseEntry(k, First + k, 1))];
        return new AffineMap(toVariables.Offset.Length, new double[Count], picks).After(toVariables);
    }

    private static (string Name, Matrix<double> Values)[] MatricesOf(StateSpace system) =>
        [("A", system.A), ("B", system.B), ("C", system.C), ("D", system.D)];
}
