using System.Numerics;

namespace Ridgeline.Files;

/// <summary>
/// A part of a MATLAB or Octave object: a matrix, a cell array, a struct or a further object. Only what is asked for is
/// decoded. Asking for what it is not throws <see cref="InvalidDataException"/>.
/// </summary>
internal interface IStoredValue
{
    int Rows { get; }

    int Columns { get; }

    /// <summary>The entries of a matrix, column after column.</summary>
    Complex[] Numbers();

    /// <summary>The entries of a cell array, column after column.</summary>
    IReadOnlyList<IStoredValue> Cells();

    /// <summary>A field of a struct or an object; null if it has none of that name.</summary>
    IStoredValue? Field(string name);
}
