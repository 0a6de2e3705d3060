name: winnow
description: Runs the tests most likely to fail first, writes the job summary, and keeps the history in the cache.

inputs:
  command:
    description: One of run, plan and record.
    default: run
  args:
    description: The command's options, such as --budget 10m. Quotes keep words together, and nothing is expanded.
    default: ""
  working-directory:
    description: The folder of winnow.toml. The history is kept in .winnow there.
    default: .
  history:
    description: A name by which jobs share a history. By default each job and matrix entry has its own.
    default: ""
  winnow:
    description: An installed winnow, or an archive from scripts/pack. By default the action builds its own source.
    default: ""

outputs:
  program:
    description: The full path of winnow, for later steps.
    value: ${{ steps.prepare.outputs.program }}

# Inputs reach scripts/action only as variables, so no shell reads them as code.
runs:
  using: composite
  steps:
    - name: Prepare
      id: prepare
      shell: bash
      env:
        INPUT_COMMAND: ${{ inputs.command }}
        INPUT_ARGS: ${{ inputs.args }}
        INPUT_WORKING_DIRECTORY: ${{ inputs.working-directory }}
        INPUT_HISTORY: ${{ inputs.history }}
        INPUT_WINNOW: ${{ inputs.winnow }}
        INPUT_MATRIX: ${{ toJSON(matrix) }}
      run: bash "$GITHUB_ACTION_PATH/scripts/action" prepare

    - name: Restore winnow
      id: built
      if: steps.prepare.outputs.build-key != ''
      uses: actions/cache/restore@v6
      with:
        path: ${{ steps.prepare.outputs.build-folder }}
        key: ${{ steps.prepare.outputs.build-key }}

    - name: Build winnow
      if: steps.prepare.outputs.build-key != '' && steps.built.outputs.cache-hit != 'true'
      shell: bash
      env:
        INPUT_BUILD_FOLDER: ${{ steps.prepare.outputs.build-folder }}
      run: bash "$GITHUB_ACTION_PATH/scripts/action" build

    - name: Save winnow
      if: steps.prepare.outputs.build-key != '' && steps.built.outputs.cache-hit != 'true'
      uses: actions/cache/save@v6
      with:
        path: ${{ steps.prepare.outputs.build-folder }}
        key: ${{ steps.prepare.outputs.build-key }}

    - name: Restore the history
      if: steps.prepare.outputs.restore == 'true'
      uses: actions/cache/restore@v6
      with:
        path: ${{ inputs.working-directory }}/.winnow
        key: ${{ steps.prepare.outputs.history-key }}
        restore-keys: ${{ steps.prepare.outputs.history-prefix }}

    - name: Run winnow
      id: winnow
      shell: bash
      env:
        INPUT_COMMAND: ${{ inputs.command }}
        INPUT_ARGS: ${{ inputs.args }}
        INPUT_WORKING_DIRECTORY: ${{ inputs.working-directory }}
        INPUT_PROGRAM: ${{ steps.prepare.outputs.program }}
      run: exec bash "$GITHUB_ACTION_PATH/scripts/action" run

    - name: Save the history
      if: always() && steps.prepare.outputs.save == 'true' && steps.winnow.outcome != 'skipped'
      uses: actions/cache/save@v6
      with:
        path: ${{ inputs.working-directory }}/.winnow
        key: ${{ steps.prepare.outputs.history-key }}
