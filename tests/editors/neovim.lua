-- What the user in neovim.rs does. It prints what was seen as JSON.
local PATIENCE_MS = 120000
local seen = { odd = vim.filetype.match({ filename = 'edition.odd' }) }

local function wait_for(what, condition)
  assert(vim.wait(PATIENCE_MS, condition, 20), 'waited in vain for ' .. what)
end

local function errors()
  return vim.diagnostic.get(0, { severity = vim.diagnostic.severity.ERROR })
end

local function has(text)
  return vim.fn.search(text, 'cnw') > 0
end

local function ask(method, parameters)
  local client = vim.lsp.get_clients({ name = 'corpus' })[1]
  local answer = assert(client:request_sync(method, parameters, PATIENCE_MS, vim.api.nvim_get_current_buf()))
  assert(not answer.err, vim.inspect(answer.err))
  return answer.result, client
end

-- The letters before the typo have different lengths in UTF-8, UTF-16 and UTF-32.
local function fix_a_typo()
  vim.cmd([[silent %s/<lg met=/<!-- 𐌰 é --><lg mte=/]])
  local typo
  wait_for('the typo', function()
    typo = vim.iter(errors()):find(function(it) return it.message:find('mte') end)
    return typo ~= nil
  end)
  seen.code = typo.code
  seen.underlined = vim.api.nvim_buf_get_text(0, typo.lnum, typo.col, typo.end_lnum, typo.end_col, {})[1]
  vim.api.nvim_win_set_cursor(0, { typo.lnum + 1, typo.col })
  vim.lsp.buf.code_action({ apply = true, filter = function(action) return action.title:find('Change to') end })
  wait_for('the fix', function() return #errors() == 0 end)
end

local function complete_a_key()
  vim.cmd([[silent %s/key="???"/key="caes"/]])
  vim.fn.search([[key="caes\zs"]])
  local encoding = vim.lsp.get_clients({ name = 'corpus' })[1].offset_encoding
  local list = ask('textDocument/completion', vim.lsp.util.make_position_params(0, encoding))
  assert(#(list.items or list) > 0, 'no key is offered')
  vim.lsp.util.apply_text_edits({ (list.items or list)[1].textEdit }, vim.api.nvim_get_current_buf(), encoding)
end

-- A list that opened after each word would make Enter insert a tag.
local function type_a_space()
  vim.fn.search([[nec \zsscire]])
  local parameters = vim.lsp.util.make_position_params(0, 'utf-16')
  parameters.context = { triggerKind = 2, triggerCharacter = ' ' }
  local list = ask('textDocument/completion', parameters) or {}
  seen.offered_in_text = #(list.items or list)
end

local function record_a_step()
  local lenses, client = ask('textDocument/codeLens', { textDocument = vim.lsp.util.make_text_document_params() })
  local lens = vim.iter(lenses):find(function(it) return it.command.title:find('readyForQMTrans') end)
  client:exec_cmd(assert(lens, vim.inspect(lenses)).command)
  wait_for('the entry', function() return has('readyForQMTrans') end)
end

vim.schedule(function()
  local is_done, fault = xpcall(function()
    wait_for('the placeholder', function() return #vim.diagnostic.get(0) > 0 end)
    fix_a_typo()
    complete_a_key()
    type_a_space()
    record_a_step()
    vim.cmd('silent write')
  end, debug.traceback)
  io.stdout:write(is_done and vim.json.encode(seen) or fault)
  vim.cmd(is_done and 'qall!' or 'cquit')
end)
