using System.Numerics;
using Ridgeline.Control.Files;
using Ridgeline.Control.Models;

namespace Ridgeline.Problems.Diagram;

/// <summary>Reads one entry of "define": a number, an expression, a matrix of those, or a system.</summary>
internal sealed class DefinitionReader(Scope scope)
{
    private static readonly string[] DataExtensions = [".csv", ".txt", ".tsv", ".mat", ".npz", ".npy", ".json"];

    public Transfer Read(InputNode node)
    {
        if (node.IsList)
            return ReadMatrix(node);
        if (NamesFile(node))
            return DiagramFiles.Load(node.AsPath(), variable: null, scope.SampleTime);
        if (!node.IsObject)
            return scope.Evaluate(node);

        SystemFile.AllowKeys(node, SystemFile.DelayedSystemKeys);
        Transfer system = ReadSystem(node);
        if (node.Optional("delay") is not { } delay)
            return system;
        return delay.Blame(() => Delay.AtInputs(system, [.. delay.Items.Select(ReadNumber)]));
    }

    private Transfer ReadSystem(InputNode node)
    {
        if (node.Optional("file") is { } file)
            return DiagramFiles.Load(file.AsPath(), node.Optional("variable")?.AsText(), scope.SampleTime);
        if (node.Optional("numerator") is not null || node.Optional("denominator") is not null)
            return ReadFraction(node);
        return TransferReader.Holds(node) ? ReadFactors(node) : ReadStateSpace(node);
    }

    private static bool NamesFile(InputNode node) =>
        node.IsText
        && DataExtensions.Any(extension => node.AsText().EndsWith(extension, StringComparison.OrdinalIgnoreCase));

    private static bool IsFlat(InputNode node) => node.IsList && !node.Items.Any(item => item.IsList);

    private Transfer ReadMatrix(InputNode node)
    {
        IReadOnlyList<InputNode> rows = IsFlat(node) ? [node] : node.Items;
        if (rows.FirstOrDefault(row => row.Items.Count == 0) is { } empty)
            throw empty.Error("this list is empty.");
        if (rows.Any(row => Math.Max(row.Items.Count, rows.Count) > Network.MostStates))
            throw node.Error($"this matrix is too large; the limit is {Network.MostStates} rows or columns.");
        return TransferAlgebra.Join([.. rows.Select(row => row.Items.Select(Read).ToArray())]);
    }

    private Scalar ReadNumber(InputNode node) => node.Blame(() => BuiltIns.AsNumber(scope.Evaluate(node), "this"));

    private Transfer ReadFraction(InputNode node)
    {
        InputNode numerator = node.Required("numerator");
        bool isTable = numerator.Items.Any(row => row.IsList && row.Items.Any(cell => cell.IsList));
        bool isMixedUp = (node.Optional("zeros") ?? node.Optional("poles") ?? node.Optional("gain")) is not null;
        if (isTable || isMixedUp)
            return DiagramFiles.ToTransfer(TransferReader.Read(node));
        InputNode denominator = node.Required("denominator");
        return TransferAlgebra.Multiply(
            ReadPolynomial(numerator),
            denominator.Blame(() => TransferAlgebra.Invert(ReadPolynomial(denominator)))
        );
    }

    private Transfer ReadPolynomial(InputNode node)
    {
        InputNode[] coefficients = [.. node.Items.SelectMany(item => item.Items)];
        if (coefficients.Length > TransferAlgebra.MostPower + 1)
            throw node.Error($"this polynomial's degree is above the limit of {TransferAlgebra.MostPower}.");
        return TransferAlgebra.Polynomial([.. coefficients.Select(ReadNumber)]);
    }

    // The factors stay apart, so that a pole at exactly 0 or 1 is still there exactly.
    private Transfer ReadFactors(InputNode node)
    {
        IEnumerable<Transfer> factors = Factors(node.Optional("zeros"))
            .Concat(Factors(node.Optional("poles")).Select(TransferAlgebra.Invert));
        return factors.Aggregate((Transfer)new StaticGain(ReadNumber(node.Required("gain"))), TransferAlgebra.Multiply);
    }

    private IEnumerable<Transfer> Factors(InputNode? node)
    {
        IReadOnlyList<InputNode> items = node?.Items ?? [];
        if (items.Count > Network.MostStates)
            throw node!.Error($"there are more than the limit of {Network.MostStates}.");
        InputNode[] expressions = [.. items.Where(item => item.IsText && !RootReader.IsComplexNumber(item.AsText()))];
        foreach (InputNode expression in expressions)
            yield return TransferAlgebra.Polynomial([1, -ReadNumber(expression)]);
        foreach (Complex root in RootReader.ReadRoots([.. items.Except(expressions)]))
        {
            Scalar real = root.Real;
            Scalar imaginary = root.Imaginary;
            if (root.Imaginary == 0)
                yield return TransferAlgebra.Polynomial([1, -real]);
            else if (root.Imaginary > 0)
                yield return TransferAlgebra.Polynomial([1, -2 * real, real * real + imaginary * imaginary]);
        }
    }

    private Transfer ReadStateSpace(InputNode node)
    {
        if (node.Optional("A") is null && node.Optional("D") is { } gain)
            return Read(gain);
        ScalarMatrix a = ReadShaped(node.Required("A"), null, null);
        if (a.Rows != a.Columns)
            throw node.Required("A").Error($"this is {a.Rows} by {a.Columns}, but must be square.");
        ScalarMatrix b = ReadShaped(node.Required("B"), a.Rows, null);
        ScalarMatrix c = ReadShaped(node.Required("C"), null, a.Rows);
        ScalarMatrix d = node.Optional("D") is { } written
            ? ReadShaped(written, c.Rows, b.Columns)
            : new(c.Rows, b.Columns);
        return new MatrixSystem(a, b, c, d);
    }

    // A flat list turns as needed, and a lone 0 fills any size.
    private ScalarMatrix ReadShaped(InputNode node, int? rows, int? columns)
    {
        if (node.Blame(() => Read(node)) is not StaticGain { Matrix: var matrix })
            throw node.Error("a system's matrix must hold numbers, with no s or z in them.");
        if (Fits(matrix))
            return matrix;
        if (IsFlat(node) && Fits(matrix.Transpose()))
            return matrix.Transpose();
        if (matrix is { Rows: 1, Columns: 1, IsZero: true } && rows is { } height && columns is { } width)
            return new ScalarMatrix(height, width);
        throw node.Error(
            $"this is {matrix.Rows} by {matrix.Columns}, but must be {rows ?? matrix.Rows} by {columns ?? matrix.Columns} to fit the system's other matrices."
        );

        bool Fits(ScalarMatrix candidate) =>
            (rows ?? candidate.Rows) == candidate.Rows && (columns ?? candidate.Columns) == candidate.Columns;
    }
}
